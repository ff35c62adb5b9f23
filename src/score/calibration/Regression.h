/// @file
/// Small linear models and robust statistics. All are deterministic.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace neurotopp::calibration {

using Weights = std::vector<float>;

/// Examples in rows.
struct Design {
  std::size_t width = 0;
  std::vector<float> features;
  std::vector<float> targets;

  template <class Row>
  void add(const Row& row, float target) {
    width = row.size();
    features.insert(features.end(), row.begin(), row.end());
    targets.push_back(target);
  }
};

/// In four sums, so that one addition need not wait for the last.
template <class Row>
float dot(const Weights& weights, const Row& row) {
  std::array<float, 4> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= row.size(); i += sums.size()) {
    for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += weights[i + lane] * row[i + lane];
  }
  for (; i < row.size(); ++i) sums[0] += weights[i] * row[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/// Each fit adds `penalty` / 2 times the squared distance from `prior` to its loss, so with no examples it returns
/// `prior`.
Weights fitLeastSquares(const Design& design, const Weights& prior, double penalty);
Weights fitLogistic(const Design& design, const Weights& prior, double penalty);

/// A softmax over each group of rows, fitted to targets that sum to 1 in the group. `ends` holds where groups end.
Weights fitSoftmax(const Design& design, const std::vector<std::size_t>& ends, const Weights& prior, double penalty);

/// The standard deviation about 0 that the median absolute value implies.
double robustSpread(std::vector<double> residuals);

/// Clamped, so that a probability of 0 or 1 stays finite.
float logOdds(float probability);
float logistic(float logit);

}  // namespace neurotopp::calibration
