#include "score/dia/LibraryXics.h"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace neurotopp::dia {
namespace {

constexpr int kPoints = static_cast<int>(coelution::kXicPoints);
using Smoother = Eigen::Matrix<float, kPoints, kPoints>;
using Xic = Eigen::Matrix<float, kPoints, 1>;

/// The filter as a matrix; near the ends it evaluates the polynomial of the first or last full window. OpenMS's filter
/// will not do, as it cuts off the negative values that Alpha-XIC keeps.
Smoother savitzkyGolay() {
  constexpr int kWidth = 11;
  constexpr int kTerms = 4;
  Eigen::Matrix<double, kWidth, kTerms> powers;
  for (int i = 0; i < kWidth; ++i) {
    for (int term = 0; term < kTerms; ++term) powers(i, term) = std::pow(i - 0.5 * (kWidth - 1), term);
  }
  const Eigen::Matrix<double, kWidth, kWidth> fit =
      powers * (powers.transpose() * powers).inverse() * powers.transpose();
  Smoother smoother = Smoother::Zero();
  for (int point = 0; point < kPoints; ++point) {
    const int first = std::clamp(point - kWidth / 2, 0, kPoints - kWidth);
    for (int i = 0; i < kWidth; ++i) smoother(point, first + i) = static_cast<float>(fit(point - first, i));
  }
  return smoother;
}

/// They come first among the ions.
std::size_t libraryTraceCount(const GroupTraces& group) {
  return static_cast<std::size_t>(std::count_if(group.ions.begin(), group.ions.end(),
                                                [](const TracedIon& ion) { return ion.fragment != nullptr; }));
}

}  // namespace

coelution::XicTraces alphaXicTraces(const GroupTraces& group) {
  static const Smoother smoother = savitzkyGolay();
  coelution::XicTraces traces;
  const float step = (group.right - group.left) / (kPoints - 1);
  // Interpolating and smoothing are one linear map from the group's points.
  Eigen::Matrix<float, kPoints, Eigen::Dynamic> map;
  map.setZero(kPoints, static_cast<Eigen::Index>(group.time.size()));
  Eigen::Index after = 1;
  for (int point = 0; point < kPoints; ++point) {
    const float at = group.left + step * static_cast<float>(point);
    while (after + 1 < map.cols() && group.time[after] <= at) ++after;
    const float gap = std::max(group.time[after] - group.time[after - 1], 1e-6F);
    const float share = std::clamp((at - group.time[after - 1]) / gap, 0.0F, 1.0F);
    map.col(after - 1) += (1 - share) * smoother.col(point);
    map.col(after) += share * smoother.col(point);
  }
  const std::size_t count = libraryTraceCount(group);
  traces.resize(count * kPoints);
  for (std::size_t i = 0; i < count; ++i) {
    Xic smooth = Xic::Zero();
    for (Eigen::Index t = 0; t < map.cols(); ++t) {
      if (group.intensity[i][t] != 0) smooth += group.intensity[i][t] * map.col(t);
    }
    const float top = smooth.maxCoeff();
    if (top > 0) Eigen::Map<Xic>(traces.data() + i * kPoints) = smooth / top;
  }
  return traces;
}

float peakShapeSimilarity(const GroupTraces& group) {
  constexpr float kRounding = 0.05F;  // Borders are scan times, written with few digits.
  const std::size_t count = libraryTraceCount(group);
  if (count < 2) return 0;
  const auto first =
      std::lower_bound(group.time.begin(), group.time.end(), group.left - kRounding) - group.time.begin();
  const auto last =
      std::upper_bound(group.time.begin(), group.time.end(), group.right + kRounding) - group.time.begin();
  const auto traceOf = [&](std::size_t i) {
    return Eigen::Map<const Eigen::VectorXf>(group.intensity[i] + first, last - first).cast<double>();
  };
  Eigen::VectorXd total = Eigen::VectorXd::Zero(last - first);
  for (std::size_t i = 0; i < count; ++i) total += traceOf(i);
  total.normalize();

  double sum = 0;
  double best = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const double norm = traceOf(i).norm();
    const double cosine = norm > 0 ? traceOf(i).dot(total) / norm : 0;
    sum += cosine;
    best = std::max(best, cosine);
  }
  return static_cast<float>(sum / static_cast<double>(count) * (sum - best) / static_cast<double>(count - 1));
}

}  // namespace neurotopp::dia
