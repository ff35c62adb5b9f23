#include "score/decoys/SampleChecks.h"

#include <algorithm>
#include <cmath>

#include "base/Statistics.h"
#include "base/TargetDecoy.h"
#include "neurotopp/base/Log.h"
#include "score/decoys/Borrowing.h"

namespace neurotopp {
namespace {

constexpr std::size_t kFewestCompared = 10;
constexpr double kStandardErrors = 4;
constexpr double kToleratedAngle = 0.02;
constexpr double kToleratedShare = 0.08;

/// Sorted.
struct ValuesByLabel {
  std::vector<float> targets;
  std::vector<float> decoys;

  template <class Value>
  ValuesByLabel(const std::vector<Analyte>& sample, const std::vector<Prediction>& predictions, Value valueOf) {
    for (std::size_t i = 0; i < sample.size(); ++i) {
      const double value = predictions[i].valid ? valueOf(sample[i], predictions[i]) : kUnknown;
      if (std::isfinite(value)) (sample[i].decoy ? decoys : targets).push_back(static_cast<float>(value));
    }
    std::sort(targets.begin(), targets.end());
    std::sort(decoys.begin(), decoys.end());
  }

  bool enough() const { return std::min(targets.size(), decoys.size()) >= kFewestCompared; }
};

double shareBetween(const std::vector<float>& sorted, float low, float high) {
  return static_cast<double>(std::upper_bound(sorted.begin(), sorted.end(), high) -
                             std::lower_bound(sorted.begin(), sorted.end(), low)) /
         static_cast<double>(sorted.size());
}

/// As when a library was cut down to a stretch of the gradient by its targets' RT alone.
std::string unevenRange(const ValuesByLabel& irts) {
  const double chance =
      std::sqrt(0.25 / static_cast<double>(irts.targets.size()) + 0.25 / static_cast<double>(irts.decoys.size()));
  for (const auto& [from, to] : {std::pair(0.05, 0.95), {0.25, 0.75}, {0.0, 0.9}, {0.1, 1.0}, {0.0, 0.5}, {0.5, 1.0}}) {
    const float low = quantileOf(irts.targets, from);
    const float high = quantileOf(irts.targets, to);
    const double targets = shareBetween(irts.targets, low, high);
    const double decoys = shareBetween(irts.decoys, low, high);
    if (targets - decoys <= std::max(kToleratedShare, kStandardErrors * chance)) continue;
    return format("%.0f %% of the targets are predicted between iRT %.0f and %.0f, but only %.0f %% of the decoys",
                  100 * targets, low, high, 100 * decoys);
  }
  return "";
}

}  // namespace

std::string unevenIons(const std::vector<Analyte>& sample, const std::vector<Prediction>& predictions) {
  const ValuesByLabel angles(sample, predictions, assayAgreement);
  if (!angles.enough()) return "";
  const auto squaredError = [](const std::vector<float>& values) {
    return covarianceOf(values, values) / static_cast<double>(values.size());
  };
  const double targets = meanOf(angles.targets);
  const double decoys = meanOf(angles.decoys);
  const double chance = std::sqrt(squaredError(angles.targets) + squaredError(angles.decoys));
  if (std::abs(targets - decoys) <= std::max(kToleratedAngle, kStandardErrors * chance)) return "";
  return format("the library agrees with the prediction at a spectral angle of %.2f for targets and %.2f for decoys",
                targets, decoys);
}

std::string unevenRetention(const std::vector<Analyte>& sample, const std::vector<Prediction>& predictions) {
  const ValuesByLabel irts(sample, predictions, [](const Analyte&, const Prediction& own) { return own.irt; });
  if (!irts.enough()) return "";
  if (std::string evidence = unevenRange(irts); !evidence.empty()) return evidence;

  std::vector<double> stated;
  std::vector<double> predicted;
  for (std::size_t i = 0; i < sample.size(); ++i) {
    if (!predictions[i].valid || !std::isfinite(sample[i].libraryRt)) continue;
    stated.push_back(sample[i].libraryRt);
    predicted.push_back(predictions[i].irt);
  }
  if (!(covarianceOf(stated, stated) > 1e-12)) return "";
  const double slope = covarianceOf(stated, predicted) / covarianceOf(stated, stated);
  const double intercept = meanOf(predicted) - slope * meanOf(stated);
  const ValuesByLabel errors(sample, predictions, [&](const Analyte& analyte, const Prediction& own) {
    return std::abs(own.irt - intercept - slope * analyte.libraryRt);
  });
  if (!errors.enough()) return "";
  const double chance = aucError(errors.targets.size(), errors.decoys.size());
  if (0.5 - aucOf(errors.targets, errors.decoys) <= kStandardErrors * chance) return "";
  return format("the library's RT misses the predicted one by a median of %.1f iRT for targets and %.1f for decoys",
                medianOf(errors.targets), medianOf(errors.decoys));
}

}  // namespace neurotopp
