/// @file
/// A run that is made in memory, not read from a file.
#pragma once

#include <algorithm>
#include <vector>

#include "neurotopp/io/SpectrumStore.h"

namespace neurotopp::dia {

class MemoryStore : public SpectrumStore {
 public:
  /// `windows` are sorted by m/z, and have no scans yet.
  explicit MemoryStore(std::vector<IsolationWindow> windows) : windows_(std::move(windows)) {}

  /// Adds a scan of a window, or for -1 an MS1 scan. Each window's scans must come in order of RT.
  void add(int window, double rt, Peaks peaks) {
    (window < 0 ? ms1_ : windows_[window].scans).push_back(static_cast<std::uint32_t>(spectra_.size()));
    spectra_.emplace_back();
    spectra_.back().msLevel = window < 0 ? 1 : 2;
    spectra_.back().rt = rt;
    peaks_.push_back(std::move(peaks));
  }

  const std::vector<SpectrumInfo>& spectra() const override { return spectra_; }
  Peaks peaks(std::size_t spectrum) const override { return peaks_[spectrum]; }
  const std::vector<std::uint32_t>& ms1Scans() const override { return ms1_; }
  const std::vector<IsolationWindow>& windows() const override { return windows_; }

  int windowOf(double precursorMz) const override {
    int best = -1;
    double deepest = 0;
    for (std::size_t w = 0; w < windows_.size(); ++w) {
      const double depth = std::min(precursorMz - windows_[w].low, windows_[w].high - precursorMz);
      if (depth < deepest) continue;
      deepest = depth;
      best = static_cast<int>(w);
    }
    return best;
  }

 private:
  std::vector<IsolationWindow> windows_;
  std::vector<std::uint32_t> ms1_;
  std::vector<SpectrumInfo> spectra_;
  std::vector<Peaks> peaks_;
};

}  // namespace neurotopp::dia
