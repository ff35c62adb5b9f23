#include "score/dia/PeakIndex.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace neurotopp::dia {
namespace {

constexpr double kHighestIndexedMz = 2500;  // Peaks above it share the last bucket.
constexpr std::size_t kMaxBuckets = 250000;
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

PeakIndex::PeakIndex(const SpectrumStore& store, const std::vector<std::uint32_t>& scans, double fromRt, double toRt) {
  const auto& spectra = store.spectra();
  std::vector<Peaks> peaks;
  std::size_t total = 0;
  auto scan = std::partition_point(scans.begin(), scans.end(), [&](auto s) { return spectra[s].rt < fromRt; });
  for (; scan != scans.end() && spectra[*scan].rt <= toRt; ++scan) {
    peaks.push_back(store.peaks(*scan));
    rt_.push_back(spectra[*scan].rt);
    noiseFloor_.push_back(lowIntensity(peaks.back().intensity));
    peakCount_.push_back(peaks.back().mz.size());
    total += peakCount_.back();
  }

  const std::size_t buckets = std::clamp<std::size_t>(total, 1, kMaxBuckets);
  bucketsPerTh_ = static_cast<double>(buckets) / kHighestIndexedMz;
  bucketStart_.assign(buckets + 1, 0);
  for (const Peaks& spectrum : peaks) {
    for (const float mz : spectrum.mz) ++bucketStart_[bucketOf(mz)];
  }
  // Each counter starts at its bucket's end, and has moved to its start once the bucket is filled.
  std::partial_sum(bucketStart_.begin(), bucketStart_.end(), bucketStart_.begin());
  entries_.resize(total);
  for (std::size_t s = 0; s < peaks.size(); ++s) {
    const Peaks spectrum = std::move(peaks[s]);
    for (std::size_t i = 0; i < spectrum.mz.size(); ++i) {
      entries_[--bucketStart_[bucketOf(spectrum.mz[i])]] = {spectrum.mz[i], spectrum.intensity[i],
                                                            spectrum.mobility.empty() ? -1.0F : spectrum.mobility[i],
                                                            static_cast<std::uint32_t>(s)};
    }
  }
}

std::size_t PeakIndex::bucketOf(double mz) const {
  const double bucket = mz * bucketsPerTh_;
  return bucket > 0 ? static_cast<std::size_t>(std::min(bucket, static_cast<double>(bucketStart_.size() - 2))) : 0;
}

ScanRange PeakIndex::between(double fromRt, double toRt) const {
  const auto first = std::lower_bound(rt_.begin(), rt_.end(), fromRt);
  const auto last = std::upper_bound(first, rt_.end(), toRt);
  return {static_cast<std::size_t>(first - rt_.begin()), static_cast<std::size_t>(last - first)};
}

double PeakIndex::density(double mz) const {
  constexpr double kReach = 10;
  if (rt_.empty()) return 0;
  const std::size_t low = bucketOf(mz - kReach);
  const std::size_t high = bucketOf(mz + kReach) + 1;
  return (bucketStart_[high] - bucketStart_[low]) * bucketsPerTh_ / static_cast<double>((high - low) * rt_.size());
}

bool PeakIndex::trace(const PeakQuery& query, ScanRange range, float* intensity, float* error) const {
  bool found = false;
  const std::uint32_t end = bucketStart_[bucketOf(query.mz + query.halfWidth) + 1];
  for (std::uint32_t i = bucketStart_[bucketOf(query.mz - query.halfWidth)]; i < end; ++i) {
    const Entry& peak = entries_[i];
    const std::size_t point = peak.scan - range.first;  // Wraps around for an earlier scan.
    if (point >= range.count) continue;
    const auto offset = static_cast<float>((peak.mz - query.mz) / query.halfWidth);
    if (!(std::abs(offset) <= 1)) continue;
    if (peak.mobility >= 0) {
      if (peak.mobility < query.mobilityLow || peak.mobility > query.mobilityHigh) continue;
      intensity[point] += peak.intensity;
      if (error != nullptr) error[point] += (offset - error[point]) * peak.intensity / intensity[point];
    } else if (error == nullptr) {
      intensity[point] = std::max(intensity[point], peak.intensity);
    } else if (intensity[point] == 0 || std::abs(offset) < std::abs(error[point])) {
      intensity[point] = peak.intensity;
      error[point] = offset;
    }
    found = true;
  }
  return found;
}

}  // namespace neurotopp::dia
