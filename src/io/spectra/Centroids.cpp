/// @file
/// Profile data to centroids in one pass, with no parameter that depends on the instrument.
///
/// A peak is a stretch of evenly spaced points between gaps, zeros or clear valleys. Its m/z is their mean weighted by
/// squared intensity, which discounts the tails, and its intensity is its height.
#include <algorithm>
#include <cmath>

#include "io/spectra/Records.h"

namespace neurotopp {
namespace {

/// Ion traps sample at up to 0.17 Th, and isotopes of charge 5 lie 0.2 Th apart.
constexpr float kWidestSampling = 0.18F;
constexpr float kValleyDepth = 0.7F;

void keepPoints(Peaks& points, const std::vector<std::uint32_t>& order) {
  for (std::vector<float>* values : {&points.mz, &points.intensity, &points.mobility}) {
    if (values->empty()) continue;
    std::vector<float> kept(order.size());
    for (std::size_t i = 0; i < order.size(); ++i) kept[i] = (*values)[order[i]];
    values->swap(kept);
  }
}

/// Drops points with no position, and empty ones unless `keepZeros`; sorts the rest.
void tidyPoints(Peaks& points, bool keepZeros) {
  const auto usable = [&](std::size_t i) {
    const float intensity = points.intensity[i];
    return points.mz[i] > 0 && std::isfinite(points.mz[i]) && std::isfinite(intensity) && (keepZeros || intensity > 0);
  };
  std::size_t good = 0;
  while (good < points.mz.size() && usable(good) && (good == 0 || points.mz[good - 1] <= points.mz[good])) ++good;
  if (good == points.mz.size()) return;
  std::vector<std::uint32_t> order;
  for (std::uint32_t i = 0; i < points.mz.size(); ++i) {
    if (usable(i)) order.push_back(i);
  }
  const auto byMz = [&](std::uint32_t a, std::uint32_t b) { return points.mz[a] < points.mz[b]; };
  if (!std::is_sorted(order.begin(), order.end(), byMz)) std::stable_sort(order.begin(), order.end(), byMz);
  keepPoints(points, order);
}

/// The spacing of the samples around point i, or 0 if it is no top of a sampled peak.
float samplingAt(const Peaks& points, std::size_t i) {
  if (i == 0 || i + 1 >= points.mz.size()) return 0;
  const float before = points.mz[i] - points.mz[i - 1];
  const float after = points.mz[i + 1] - points.mz[i];
  const bool even = after < kWidestSampling && std::abs(before - after) < 0.3F * after;
  const bool shoulder = std::max(points.intensity[i - 1], points.intensity[i + 1]) > 0.3F * points.intensity[i];
  return even && shoulder ? after : 0;
}

/// Converters declare the shape wrongly or not at all, so the highest point of each eighth of the spectrum is asked.
bool looksLikeProfile(const Peaks& points, PeakShape declared) {
  const std::size_t parts = std::min<std::size_t>(8, points.mz.size() / 3);
  std::size_t asked = 0;
  std::size_t sampled = 0;
  const float* first = points.intensity.data();
  for (std::size_t part = 0, size = points.mz.size(); part < parts; ++part) {
    const float* top = std::max_element(first + size * part / parts, first + size * (part + 1) / parts);
    if (*top <= 0) continue;
    ++asked;
    if (samplingAt(points, top - first) > 0) ++sampled;
  }
  return sampled > (declared == PeakShape::Profile ? 0 : asked / 2);
}

Peaks pickPeaks(const Peaks& points) {
  const std::vector<float>& mz = points.mz;
  const std::vector<float>& height = points.intensity;
  const auto gapAfter = [&](std::size_t i) {
    const float step = mz[i + 1] - mz[i];
    return step > kWidestSampling || (i > 0 && step > 2.5F * (mz[i] - mz[i - 1])) ||
           (i + 2 < mz.size() && step > 2.5F * (mz[i + 2] - mz[i + 1]));
  };
  Peaks peaks;
  for (std::size_t begin = 0, end = 0; begin < mz.size(); begin = end) {
    end = begin + 1;
    if (height[begin] <= 0) continue;
    std::size_t top = begin;
    std::size_t valley = begin;
    for (; end < mz.size() && height[end] > 0 && !gapAfter(end - 1); ++end) {
      if (height[valley] < kValleyDepth * std::min(height[top], height[end])) {
        end = valley + 1;
        break;
      }
      if (height[end] > height[top]) top = valley = end;
      if (height[end] < height[valley]) valley = end;
    }
    double weights = 0;
    double moment = 0;
    for (std::size_t i = begin; i < end; ++i) {
      const double weight = static_cast<double>(height[i]) * height[i];
      weights += weight;
      moment += weight * mz[i];
    }
    peaks.mz.push_back(static_cast<float>(moment / weights));
    peaks.intensity.push_back(height[top]);
  }
  return peaks;
}

}  // namespace

void makeCentroids(Peaks& points, PeakShape shape) {
  // Points with ion mobility come from many scans, and are single counts rather than samples of a curve.
  if (shape != PeakShape::Centroid && points.mobility.empty()) {
    tidyPoints(points, true);
    if (looksLikeProfile(points, shape)) points = pickPeaks(points);
  }
  tidyPoints(points, false);
}

}  // namespace neurotopp
