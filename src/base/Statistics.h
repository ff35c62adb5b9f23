/// @file
/// Summaries of lists of numbers.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

namespace neurotopp {

/// Interpolates between neighbours; NaN for an empty list.
template <class Number>
Number quantileOf(std::vector<Number> values, double share) {
  if (values.empty()) return std::numeric_limits<Number>::quiet_NaN();
  const double place = share * static_cast<double>(values.size() - 1);
  const auto lower = values.begin() + static_cast<std::ptrdiff_t>(place);
  std::nth_element(values.begin(), lower, values.end());
  const Number upper = lower + 1 == values.end() ? *lower : *std::min_element(lower + 1, values.end());
  return *lower + static_cast<Number>(place - std::floor(place)) * (upper - *lower);
}

template <class Number>
Number medianOf(std::vector<Number> values) {
  return quantileOf(std::move(values), 0.5);
}

/// NaN for an empty list.
template <class Number>
double meanOf(const std::vector<Number>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// The mean product of two equally long lists around their means.
template <class Number>
double covarianceOf(const std::vector<Number>& a, const std::vector<Number>& b) {
  const double meanA = meanOf(a);
  const double meanB = meanOf(b);
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] - meanA) * (b[i] - meanB);
  return sum / static_cast<double>(a.size());
}

/// Of two equally long lists around the given centres; 0 if either stays at its centre.
template <class Number>
double cosineOf(const std::vector<Number>& a, const std::vector<Number>& b, double centreA = 0, double centreB = 0) {
  double product = 0;
  double squaresA = 0;
  double squaresB = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const double x = a[i] - centreA;
    const double y = b[i] - centreB;
    product += x * y;
    squaresA += x * x;
    squaresB += y * y;
  }
  const double norm = std::sqrt(squaresA * squaresB);
  return norm > 0 ? std::clamp(product / norm, -1.0, 1.0) : 0;
}

/// 1 - 2 acos(cosine) / pi (Toprak et al., 2014).
template <class Number>
double spectralAngleOf(const std::vector<Number>& a, const std::vector<Number>& b) {
  return std::asin(cosineOf(a, b)) / M_PI_2;
}

/// Pearson's; 0 if either list is empty or constant.
template <class Number>
double correlationOf(const std::vector<Number>& a, const std::vector<Number>& b) {
  return cosineOf(a, b, meanOf(a), meanOf(b));
}

}  // namespace neurotopp
