#include "score/dia/Transmission.h"

#include <cmath>

namespace neurotopp::dia {
namespace {

constexpr std::size_t kFewestTeeth = 30;
constexpr std::size_t kMostTeeth = 2000;
constexpr double kTypicalLogError = 0.2;
constexpr double kClearGain = 10;  // Of the log-likelihood, for three parameters.

}  // namespace

float Transmission::at(Place place) const {
  if (!fitted()) return 1;
  return 1 /
         ((1 + std::exp((low_ - place.fromLow) / softness_)) * (1 + std::exp((high_ - place.fromHigh) / softness_)));
}

/// Minus the log-likelihood under Student's t with four degrees of freedom.
double Transmission::misfit(const std::vector<Teeth>& teeth) const {
  double sum = 0;
  for (std::size_t i = 0; i < teeth.size(); i += 1 + teeth.size() / kMostTeeth) {
    const double expected = std::log((at(teeth[i].first) + 1e-3) / (at(teeth[i].second) + 1e-3));
    sum += 2.5 * std::log1p(std::pow((teeth[i].logRatio - expected) / kTypicalLogError, 2) / 4);
  }
  return sum;
}

Transmission::Transmission(const std::vector<Teeth>& teeth) {
  if (teeth.size() < kFewestTeeth) return;
  double least = misfit(teeth) - kClearGain;
  for (const float softness : {0.05F, 0.1F, 0.2F, 0.35F, 0.6F}) {
    for (int low = -5; low <= 6; ++low) {
      for (int high = -5; high <= 6; ++high) {
        const Transmission trial(0.2F * static_cast<float>(low), 0.2F * static_cast<float>(high), softness);
        const double own = trial.misfit(teeth);
        if (own < least) std::tie(least, *this) = std::pair(own, trial);
      }
    }
  }
}

}  // namespace neurotopp::dia
