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

/// A Gaussian of height 1 and this full width at half maximum.
inline float bell(float distance, float width) {
  return std::exp(-2.7726F * square(distance / width));
}

/// Pearson's correlation under weights that sum to 1; 0 if either side is constant.
inline float correlation(const float* x, const float* y, const std::vector<float>& weights) {
  double sumX = 0;
  double sumY = 0;
  double sumXx = 0;
  double sumYy = 0;
  double sumXy = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const double wx = static_cast<double>(weights[i]) * x[i];
    const double wy = static_cast<double>(weights[i]) * y[i];
    sumX += wx;
    sumY += wy;
    sumXx += wx * x[i];
    sumYy += wy * y[i];
    sumXy += wx * y[i];
  }
  const double varianceX = sumXx - sumX * sumX;
  const double varianceY = sumYy - sumY * sumY;
  if (varianceX <= 1e-5 * sumXx || varianceY <= 1e-5 * sumYy) return 0;
  return static_cast<float>(std::clamp((sumXy - sumX * sumY) / std::sqrt(varianceX * varianceY), -1.0, 1.0));
}

}  // namespace neurotopp::dia
