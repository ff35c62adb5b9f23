#include "score/Similarity.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/Statistics.h"

namespace neurotopp {
namespace {

double sumOf(const std::vector<float>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

}  // namespace

IntensityPairs IntensityPairs::of(const SpectrumMatch& match, const std::vector<float>& prediction,
                                  std::optional<Series> series) {
  IntensityPairs pairs;
  pairs.predicted.reserve(match.ions.size());
  pairs.measured.reserve(match.ions.size());
  for (const IonMatch& ion : match.ions) {
    if (series && ion.ion.series != *series) continue;
    pairs.predicted.push_back(std::max(prediction[ion.index], 0.0F));
    pairs.measured.push_back(ion.intensity);
  }
  return pairs;
}

IntensityPairs IntensityPairs::withoutStrongest() const {
  IntensityPairs rest = *this;
  if (predicted.empty()) return rest;
  std::size_t best = 0;
  for (std::size_t i = 1; i < predicted.size(); ++i) {
    if (predicted[i] * measured[i] > predicted[best] * measured[best]) best = i;
  }
  rest.predicted.erase(rest.predicted.begin() + static_cast<std::ptrdiff_t>(best));
  rest.measured.erase(rest.measured.begin() + static_cast<std::ptrdiff_t>(best));
  return rest;
}

IntensityPairs IntensityPairs::rooted() const {
  IntensityPairs roots = *this;
  for (float& value : roots.predicted) value = std::sqrt(value);
  for (float& value : roots.measured) value = std::sqrt(value);
  return roots;
}

float IntensityPairs::spectralAngle() const {
  return static_cast<float>(spectralAngleOf(predicted, measured));
}

float IntensityPairs::correlation() const {
  return static_cast<float>(correlationOf(predicted, measured));
}

float IntensityPairs::entropySimilarity() const {
  const double predictedSum = sumOf(predicted);
  const double measuredSum = sumOf(measured);
  double shared = 0;  // An ion that only one side has adds nothing.
  for (std::size_t i = 0; i < predicted.size(); ++i) {
    if (predicted[i] <= 0 || measured[i] <= 0) continue;
    const double p = predicted[i] / predictedSum;
    const double m = measured[i] / measuredSum;
    shared += (p + m) * std::log2(p + m) - p * std::log2(p) - m * std::log2(m);
  }
  return static_cast<float>(shared / 2);
}

}  // namespace neurotopp
