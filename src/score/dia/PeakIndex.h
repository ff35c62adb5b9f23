/// @file
/// The peaks of consecutive scans, ordered by m/z, so that one look-up gives a whole trace.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "neurotopp/io/SpectrumStore.h"

namespace neurotopp::dia {

/// Scans `first` to `first + count` of an index.
struct ScanRange {
  std::size_t first = 0;
  std::size_t count = 0;
};

/// A box in m/z and ion mobility. Peaks that carry no mobility pass any mobility.
struct PeakQuery {
  double mz = 0;
  double halfWidth = 0;
  float mobilityLow = 0;
  float mobilityHigh = std::numeric_limits<float>::max();
};

class PeakIndex {
 public:
  /// Indexes those of `scans`, which are in order of RT, that lie between the two times.
  PeakIndex(const SpectrumStore& store, const std::vector<std::uint32_t>& scans, double fromRt, double toRt);

  ScanRange between(double fromRt, double toRt) const;
  double rt(std::size_t scan) const { return rt_[scan]; }
  std::size_t peakCount(std::size_t scan) const { return peakCount_[scan]; }

  /// The intensity below which a scan records next to nothing; 0 for an empty scan.
  float noiseFloor(std::size_t scan) const { return noiseFloor_[scan]; }

  /// Peaks for each scan and Th, around `mz`.
  double density(double mz) const;

  /// Writes one value for each scan of `range` into arrays that hold zeros: the intensity of the nearest peak (with ion
  /// mobility, the sum of all peaks) and, unless `error` is null, its m/z error in half widths. With no `error`,
  /// the strongest peak stands in for the nearest.
  /// @return Whether there was any peak.
  bool trace(const PeakQuery& query, ScanRange range, float* intensity, float* error) const;

 private:
  struct Entry {
    float mz;
    float intensity;
    float mobility;  ///< Negative if there is none.
    std::uint32_t scan;
  };

  std::size_t bucketOf(double mz) const;

  std::vector<double> rt_;
  std::vector<float> noiseFloor_;
  std::vector<std::size_t> peakCount_;
  std::vector<Entry> entries_;              ///< By bucket; in no order within one.
  std::vector<std::uint32_t> bucketStart_;  ///< One more than there are buckets.
  double bucketsPerTh_ = 1;
};

}  // namespace neurotopp::dia
