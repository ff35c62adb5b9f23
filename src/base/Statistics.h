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

}  // namespace neurotopp
