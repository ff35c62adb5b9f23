#include "io/spectra/Windows.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

namespace neurotopp {
namespace {

/// A run is DIA if nearly all of its MS2 scans repeat a few windows.
constexpr std::size_t kLeastRepeats = 3;
constexpr double kLeastRepeatedShare = 0.9;
constexpr std::size_t kMostWindows = 5000;

/// Where a file gives the windows' centres only, each reaches halfway to its neighbours.
void widenBareCentres(std::vector<IsolationWindow>& windows) {
  const auto bare = [](const IsolationWindow& window) { return window.low == window.high; };
  if (windows.size() < 2 || !std::all_of(windows.begin(), windows.end(), bare)) return;
  for (std::size_t i = 0; i + 1 < windows.size(); ++i) {
    const double half = (windows[i + 1].high - windows[i].high) / 2;
    if (i == 0) windows[i].low -= half;
    windows[i].high = windows[i + 1].low = windows[i].high + half;
  }
  windows.back().high += windows.back().high - windows.back().low;
}

}  // namespace

void sortByTime(std::vector<std::uint32_t>& scans, const std::vector<SpectrumInfo>& spectra) {
  std::stable_sort(scans.begin(), scans.end(), [&](auto a, auto b) { return spectra[a].rt < spectra[b].rt; });
}

std::vector<IsolationWindow> findWindows(const std::vector<SpectrumInfo>& spectra,
                                         const std::vector<ScanMobility>& mobilities) {
  std::map<std::array<double, 3>, IsolationWindow> byBounds;
  std::size_t isolations = 0;
  for (std::uint32_t i = 0; i < spectra.size(); ++i) {
    if (spectra[i].msLevel != 2) continue;
    isolations += std::max<std::size_t>(spectra[i].precursors.size(), 1);
    for (const IsolatedIon& ion : spectra[i].precursors) {
      const bool stated = std::isfinite(ion.isolationLow + ion.isolationHigh);
      const double low = stated ? ion.isolationLow : ion.mz;
      const double high = stated ? ion.isolationHigh : ion.mz;
      if (!std::isfinite(low + spectra[i].rt)) continue;
      IsolationWindow& window =
          byBounds[{std::round(low * 100), std::round(high * 100), std::fmax(mobilities[i].statedLow, 0)}];
      window.low = low;
      window.high = high;
      window.mobilityLow = std::fmin(window.mobilityLow, mobilities[i].low);
      window.mobilityHigh = std::fmax(window.mobilityHigh, mobilities[i].high);
      if (window.scans.empty() || window.scans.back() != i) window.scans.push_back(i);
    }
  }
  std::vector<IsolationWindow> windows;
  std::size_t repeated = 0;
  for (auto& [bounds, window] : byBounds) {
    if (window.scans.size() < kLeastRepeats) continue;
    repeated += window.scans.size();
    sortByTime(window.scans, spectra);
    windows.push_back(std::move(window));
  }
  if (static_cast<double>(repeated) < kLeastRepeatedShare * static_cast<double>(isolations) ||
      windows.size() > kMostWindows) {
    return {};
  }
  widenBareCentres(windows);
  return windows;
}

int bestWindow(const std::vector<IsolationWindow>& windows, double precursorMz, double mobility) {
  int best = -1;
  std::pair<bool, double> bestFit;
  for (std::size_t i = 0; i < windows.size() && windows[i].low <= precursorMz; ++i) {
    const IsolationWindow& window = windows[i];
    const std::pair fit(mobility >= window.mobilityLow && mobility <= window.mobilityHigh,
                        std::min(precursorMz - window.low, window.high - precursorMz));
    if (fit.second < 0 || (best >= 0 && fit <= bestFit)) continue;
    best = static_cast<int>(i);
    bestFit = fit;
  }
  return best;
}

}  // namespace neurotopp
