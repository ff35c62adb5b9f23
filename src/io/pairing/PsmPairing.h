/// @file
/// Which spectrum belongs to which PSM.
///
/// Engines and converters name spectra in several ways. Each way is tried on the run, and the one under which most
/// precursor m/z agree is taken. A PSM is never paired with a spectrum whose precursor contradicts it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/candidates/CandidateSet.h"
#include "io/pairing/RunMatching.h"
#include "neurotopp/io/SpectrumStore.h"

namespace neurotopp {

/// Indexes a run, and pairs PSMs with it.
class PsmPairing {
 public:
  PsmPairing(const CandidateSet& psms, const SpectrumStore& spectra);

  RunFit fit(const std::vector<std::uint32_t>& rows) const;

  /// For each of `rows`, its spectrum or -1.
  std::vector<std::int32_t> pair(const std::vector<std::uint32_t>& rows) const;

 private:
  /// With NeutralMass, a pin's ExpMass that was taken for MH+ holds no proton.
  enum class Way {
    NativeId,
    Title,
    Scan,
    PositionFromOne,
    PositionFromZero,
    Ms2FromOne,
    Ms2FromZero,
    Time,
    Mz,
    NeutralMass
  };

  Way bestWay(const std::vector<std::uint32_t>& rows) const;
  /// The spectra that a PSM's reference may mean.
  std::vector<std::int32_t> meantBy(std::uint32_t row, Way way) const;
  std::vector<std::int32_t> withPrecursor(double mz, int charge) const;
  std::int32_t find(std::uint32_t row, Way way) const;
  std::vector<std::int32_t> pair(const std::vector<std::uint32_t>& rows, Way way) const;
  void settleTiesByOrder(const std::vector<std::uint32_t>& rows, Way way, std::vector<std::int32_t>& spectra) const;
  int chargeOf(std::uint32_t row) const;
  double expectedMz(std::uint32_t row, double precursorMz) const;
  /// How far the spectrum's precursor is from the PSM's; infinite if it contradicts it.
  double distance(std::uint32_t row, const SpectrumInfo& info) const;

  const CandidateTable& table_;
  const std::vector<SpectrumReference>& references_;
  const std::vector<SpectrumInfo>& infos_;
  std::vector<std::int32_t> ms2_, byId_, byTitle_, byScan_, byTime_, byMz_;
};

}  // namespace neurotopp
