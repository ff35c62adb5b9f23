/// @file
/// Peak shapes, and how alike two traces are.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace neurotopp::dia {

inline float square(float value) {
  return value * value;
}

/// 4 ln 2: a Gaussian is the exponential of minus this, one full width at half maximum from its apex.
inline constexpr float kBellDecay = 2.7726F;

/// A Gaussian of height 1 and this full width at half maximum.
inline float bell(float distance, float width) {
  return std::exp(-kBellDecay * square(distance / width));
}

/// Of a trace, under weights that sum to 1.
struct Moments {
  double sum = 0;
  double squares = 0;

  void add(double weight, double value) {
    sum += weight * value;
    squares += weight * value * value;
  }
  double variance() const { return squares - sum * sum; }
};

/// A trace with less than this share of its mean square as variance counts as constant.
inline constexpr float kLeastVariance = 1e-5F;

/// Pearson's correlation, from the weighted sum of products; 0 if either side is constant.
inline float correlation(const Moments& x, const Moments& y, double products) {
  if (x.variance() <= kLeastVariance * x.squares || y.variance() <= kLeastVariance * y.squares) return 0;
  return static_cast<float>(std::clamp((products - x.sum * y.sum) / std::sqrt(x.variance() * y.variance()), -1.0, 1.0));
}

inline float correlation(const float* x, const float* y, const std::vector<float>& weights) {
  Moments ofX;
  Moments ofY;
  double products = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    ofX.add(weights[i], x[i]);
    ofY.add(weights[i], y[i]);
    products += static_cast<double>(weights[i]) * x[i] * y[i];
  }
  return correlation(ofX, ofY, products);
}

}  // namespace neurotopp::dia
