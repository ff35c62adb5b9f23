/// @file
/// The isolation windows of a DIA run, as its scans show them.
#pragma once

#include <cstdint>
#include <vector>

#include "neurotopp/io/SpectrumStore.h"

namespace neurotopp {

struct ScanMobility {
  double statedLow = kUnknown;  ///< It tells apart diaPASEF windows of equal m/z.
  double low = kUnknown;        ///< The range of the scan's peaks.
  double high = kUnknown;
};

void sortByTime(std::vector<std::uint32_t>& scans, const std::vector<SpectrumInfo>& spectra);

/// Sorted by m/z; empty for a DDA run. A multiplexed scan is in the window of each of its precursors.
std::vector<IsolationWindow> findWindows(const std::vector<SpectrumInfo>& spectra,
                                         const std::vector<ScanMobility>& mobilities);

/// As SpectrumStore::windowAt.
int bestWindow(const std::vector<IsolationWindow>& windows, double precursorMz, double mobility);

}  // namespace neurotopp
