#include "score/dia/PeakIndex.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace neurotopp::dia {
namespace {

constexpr double kHighestIndexedMz = 2500;  // Peaks above it share the last bucket.
constexpr std::size_t kMaxBuckets = 250000;
constexpr std::size_t kEntriesAtOnce = 16384;
constexpr std::size_t kFloorSample = 128;

/// The tenth percentile, from an even sample.
float lowIntensity(const std::vector<float>& intensity) {
  if (intensity.empty()) return 0;
  std::vector<float> sample;
  const std::size_t step = intensity.size() / kFloorSample + 1;
  for (std::size_t i = 0; i < intensity.size(); i += step) sample.push_back(intensity[i]);
  const auto tenth = sample.begin() + static_cast<std::ptrdiff_t>(sample.size() / 10);
  std::nth_element(sample.begin(), tenth, sample.end());
  return *tenth;
}

}  // namespace

PeakIndex::PeakIndex(const SpectrumStore& store, const std::vector<std::uint32_t>& scans, const PeakRegion& region)
    : lowMz_(region.lowMz) {
  struct Part {
    Peaks peaks;
    std::size_t first;
    std::size_t last;
  };
  const auto& spectra = store.spectra();
  std::vector<Part> parts;
  std::size_t total = 0;
  auto scan = std::partition_point(scans.begin(), scans.end(), [&](auto s) { return spectra[s].rt < region.fromRt; });
  for (; scan != scans.end() && spectra[*scan].rt <= region.toRt; ++scan) {
    Part& part = parts.emplace_back(Part{store.peaks(*scan), 0, 0});
    const Peaks& peaks = part.peaks;
    part.first = std::lower_bound(peaks.mz.begin(), peaks.mz.end(), region.lowMz) - peaks.mz.begin();
    part.last = std::upper_bound(peaks.mz.begin(), peaks.mz.end(), region.highMz) - peaks.mz.begin();
    total += part.last - part.first;
    hasMobility_ = hasMobility_ || !peaks.mobility.empty();
    scans_.push_back({spectra[*scan].rt, *scan, lowIntensity(peaks.intensity), static_cast<float>(peaks.mz.size()),
                      std::reduce(peaks.intensity.begin(), peaks.intensity.end())});
  }

  const std::size_t buckets = std::clamp<std::size_t>(total, 1, kMaxBuckets);
  lastBucket_ = static_cast<double>(buckets - 1);
  bucketsPerTh_ = static_cast<double>(buckets) / std::max(std::min(region.highMz, kHighestIndexedMz) - lowMz_, 1.0);
  bucketStart_.assign(buckets + 1, 0);
  for (const Part& part : parts) {
    for (std::size_t i = part.first; i < part.last; ++i) ++bucketStart_[bucketOf(part.peaks.mz[i])];
  }
  // Each counter starts at its bucket's end, and has moved to its start once the bucket is filled.
  std::partial_sum(bucketStart_.begin(), bucketStart_.end(), bucketStart_.begin());
  entries_.reset(new IndexedPeak[total]);  // NOLINT(modernize-make-unique): that would fill them with zeros
  // A stretch of m/z at a time is filled from all scans, so that its entries stay in the cache.
  const std::size_t stretches = 1 + total / kEntriesAtOnce;
  for (std::size_t stretch = 1; stretch <= stretches; ++stretch) {
    const std::size_t end = buckets * stretch / stretches;
    for (std::uint32_t s = 0; s < parts.size(); ++s) {
      const Peaks& peaks = parts[s].peaks;
      std::size_t i = parts[s].first;
      for (std::size_t bucket = 0; i < parts[s].last && (bucket = bucketOf(peaks.mz[i])) < end; ++i) {
        const float mobility = peaks.mobility.empty() ? -1.0F : peaks.mobility[i];
        entries_[--bucketStart_[bucket]] = {peaks.mz[i], peaks.intensity[i], mobility, s};
      }
      parts[s].first = i;
    }
  }
}

ScanRange PeakIndex::between(double fromRt, double toRt) const {
  const auto first = std::partition_point(scans_.begin(), scans_.end(), [&](const auto& s) { return s.rt < fromRt; });
  const auto last = std::partition_point(first, scans_.end(), [&](const auto& s) { return s.rt <= toRt; });
  return {static_cast<std::size_t>(first - scans_.begin()), static_cast<std::size_t>(last - first)};
}

double PeakIndex::density(double mz) const {
  if (scans_.empty()) return 0;
  const std::size_t low = bucketOf(mz - kDensityReach);
  const std::size_t high = bucketOf(mz + kDensityReach) + 1;
  return (bucketStart_[high] - bucketStart_[low]) * bucketsPerTh_ / static_cast<double>((high - low) * scans_.size());
}

bool PeakIndex::trace(const PeakQuery& query, ScanRange range, float* intensity, float* error, float* mobility) const {
  bool found = false;
  forEachPeak(query, range, [&](const IndexedPeak& peak, std::size_t point, float offset) {
    if (peak.mobility >= 0) {
      intensity[point] += peak.intensity;
      const float share = peak.intensity / intensity[point];
      if (error != nullptr) error[point] += (offset - error[point]) * share;
      if (mobility != nullptr) mobility[point] += (peak.mobility - mobility[point]) * share;
    } else if (error == nullptr) {
      intensity[point] = std::max(intensity[point], peak.intensity);
    } else if (intensity[point] == 0 || std::abs(offset) < std::abs(error[point])) {
      intensity[point] = peak.intensity;
      error[point] = offset;
    }
    found = true;
  });
  return found;
}

}  // namespace neurotopp::dia
