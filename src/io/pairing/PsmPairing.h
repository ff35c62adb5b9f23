/// @file
/// Which spectrum belongs to which PSM.
///
/// Engines and converters number spectra in several ways. Each way is tried on the run, and the one under which most
/// precursor m/z agree is taken. A PSM is never paired with a spectrum whose precursor contradicts it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/pairing/RunMatching.h"
#include "neurotopp/io/SpectrumStore.h"

namespace neurotopp {

/// What a search result says about a PSM's spectrum.
struct SpectrumReference {
  std::string nativeId;
  std::int64_t number = -1;  ///< A scan number or a position.
  double rt = kUnknown;      ///< Seconds.
  double mz = kUnknown;      ///< As measured.
};

/// Indexes a run, and pairs PSMs with it.
class PsmPairing {
 public:
  /// `references` has one entry for each row of `table`.
  PsmPairing(const CandidateTable& table, const std::vector<SpectrumReference>& references,
             const SpectrumStore& spectra);

  RunFit fit(const std::vector<std::uint32_t>& rows) const;

  /// For each of `rows`, its spectrum or -1.
  std::vector<std::int32_t> pair(const std::vector<std::uint32_t>& rows) const;

 private:
  enum class Way { NativeId, Scan, PositionFromOne, PositionFromZero, Ms2FromOne, Ms2FromZero, Time };

  Way bestWay(const std::vector<std::uint32_t>& rows) const;
  /// The spectra that a PSM's reference may mean.
  std::vector<std::int32_t> meantBy(const SpectrumReference& reference, Way way) const;
  std::int32_t find(std::uint32_t row, Way way) const;
  double expectedMz(std::uint32_t row, const SpectrumInfo& info) const;
  bool agrees(std::uint32_t row, const SpectrumInfo& info) const;

  const CandidateTable& table_;
  const std::vector<SpectrumReference>& references_;
  const std::vector<SpectrumInfo>& infos_;
  std::vector<std::int32_t> ms2_, byId_, byScan_, byTime_;
};

}  // namespace neurotopp
