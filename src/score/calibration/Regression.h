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

template <class Row>
float dot(const Weights& weights, const Row& row) {
  float sum = 0;
  for (std::size_t i = 0; i < row.size(); ++i) sum += weights[i] * row[i];
  return sum;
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
