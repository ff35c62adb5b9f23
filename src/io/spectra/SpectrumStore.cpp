#include "neurotopp/io/SpectrumStore.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "io/ScratchFile.h"
#include "io/spectra/Records.h"
#include "neurotopp/base/Error.h"

namespace neurotopp {
namespace {

/// A run is DIA if nearly all of its MS2 scans repeat a few windows.
constexpr std::size_t kLeastRepeats = 3;
constexpr double kLeastRepeatedShare = 0.9;
constexpr std::size_t kMostWindows = 5000;

bool sameOrBothUnknown(double a, double b) {
  return a == b || (std::isnan(a) && std::isnan(b));
}

/// Converters may write each mobility scan of a frame as a spectrum of its own.
bool continuesFrame(const Record& frame, const Record& next) {
  return !std::isnan(frame.mobility + next.mobility) && next.points.mobility.empty() &&
         next.info.precursorCharge == 0 && frame.info.rt == next.info.rt && frame.info.msLevel == next.info.msLevel &&
         sameOrBothUnknown(frame.info.precursorMz, next.info.precursorMz);
}

void joinFrame(Record& frame, const Record& next) {
  Peaks& points = frame.points;
  points.mobility.resize(points.mz.size(), static_cast<float>(frame.mobility));
  points.mz.insert(points.mz.end(), next.points.mz.begin(), next.points.mz.end());
  points.intensity.insert(points.intensity.end(), next.points.intensity.begin(), next.points.intensity.end());
  points.mobility.resize(points.mz.size(), static_cast<float>(next.mobility));
}

class StoredRun : public SpectrumStore {
 public:
  explicit StoredRun(const std::string& path) {
    std::optional<Record> frame;
    readRecords(path, RecordKind::Spectrum, [&](Record& record) {
      if (frame && continuesFrame(*frame, record)) return joinFrame(*frame, record);
      if (frame) add(*frame);
      frame = std::move(record);
    });
    if (!frame) {
      throw Error(Failure::InputEmpty,
                  "'" + path + "' holds no spectrum. If it holds chromatograms, give it as -chrom.");
    }
    add(*frame);
    for (std::uint32_t i = 0; i < spectra_.size(); ++i) {
      if (spectra_[i].msLevel == 1 && std::isfinite(spectra_[i].rt)) ms1_.push_back(i);
    }
    sortByTime(ms1_);
    findWindows();
  }

  const std::vector<SpectrumInfo>& spectra() const override { return spectra_; }
  const std::vector<std::uint32_t>& ms1Scans() const override { return ms1_; }
  const std::vector<IsolationWindow>& windows() const override { return windows_; }
  int windowOf(double precursorMz) const override { return windowAt(precursorMz, kUnknown); }

  Peaks peaks(std::size_t spectrum) const override {
    const Slot& slot = slots_.at(spectrum);
    std::uint64_t offset = slot.offset;
    Peaks peaks;
    peaks.mz = file_.take(offset, slot.count);
    peaks.intensity = file_.take(offset, slot.count);
    if (slot.hasMobility) peaks.mobility = file_.take(offset, slot.count);
    return peaks;
  }

  int windowAt(double precursorMz, double mobility) const override {
    int best = -1;
    std::pair<bool, double> bestFit;
    for (std::size_t i = 0; i < windows_.size() && windows_[i].low <= precursorMz; ++i) {
      const IsolationWindow& window = windows_[i];
      const std::pair fit(mobility >= window.mobilityLow && mobility <= window.mobilityHigh,
                          std::min(precursorMz - window.low, window.high - precursorMz));
      if (fit.second < 0 || (best >= 0 && fit <= bestFit)) continue;
      best = static_cast<int>(i);
      bestFit = fit;
    }
    return best;
  }

 private:
  struct Slot {
    std::uint64_t offset = 0;
    std::size_t count = 0;
    bool hasMobility = false;
    double mobilityLimit = kUnknown;
    double mobilityLow = kUnknown;
    double mobilityHigh = kUnknown;
  };

  void add(Record& record) {
    Peaks& points = record.points;
    Slot slot{file_.size(), points.mz.size(), !points.mobility.empty(), record.mobilityLimit};
    if (slot.hasMobility) {
      makeCentroids(points, PeakShape::Centroid);
      const auto [low, high] = std::minmax_element(points.mobility.begin(), points.mobility.end());
      slot.mobilityLow = *low;
      slot.mobilityHigh = *high;
    }
    file_.append(points.mz);
    file_.append(points.intensity);
    file_.append(points.mobility);
    slots_.push_back(slot);
    spectra_.push_back(std::move(record.info));
  }

  void sortByTime(std::vector<std::uint32_t>& scans) const {
    std::stable_sort(scans.begin(), scans.end(), [&](auto a, auto b) { return spectra_[a].rt < spectra_[b].rt; });
  }

  void findWindows() {
    std::map<std::array<double, 3>, IsolationWindow> byBounds;
    std::size_t scans = 0;
    for (std::uint32_t i = 0; i < spectra_.size(); ++i) {
      const SpectrumInfo& info = spectra_[i];
      if (info.msLevel != 2) continue;
      ++scans;
      const bool stated = std::isfinite(info.isolationLow + info.isolationHigh);
      const double low = stated ? info.isolationLow : info.precursorMz;
      const double high = stated ? info.isolationHigh : info.precursorMz;
      if (!std::isfinite(low + info.rt)) continue;
      const Slot& slot = slots_[i];
      IsolationWindow& window =
          byBounds[{std::round(low * 100), std::round(high * 100), std::fmax(slot.mobilityLimit, 0)}];
      window.low = low;
      window.high = high;
      window.mobilityLow = std::fmin(window.mobilityLow, slot.mobilityLow);
      window.mobilityHigh = std::fmax(window.mobilityHigh, slot.mobilityHigh);
      window.scans.push_back(i);
    }
    std::size_t repeated = 0;
    for (auto& [bounds, window] : byBounds) {
      if (window.scans.size() < kLeastRepeats) continue;
      repeated += window.scans.size();
      sortByTime(window.scans);
      windows_.push_back(std::move(window));
    }
    if (static_cast<double>(repeated) < kLeastRepeatedShare * static_cast<double>(scans) ||
        windows_.size() > kMostWindows) {
      windows_.clear();
    }
    widenBareCentres();
  }

  /// Where a file gives the windows' centres only, each reaches halfway to its neighbours.
  void widenBareCentres() {
    const auto bare = [](const IsolationWindow& window) { return window.low == window.high; };
    if (windows_.size() < 2 || !std::all_of(windows_.begin(), windows_.end(), bare)) return;
    for (std::size_t i = 0; i + 1 < windows_.size(); ++i) {
      const double half = (windows_[i + 1].high - windows_[i].high) / 2;
      if (i == 0) windows_[i].low -= half;
      windows_[i].high = windows_[i + 1].low = windows_[i].high + half;
    }
    windows_.back().high += windows_.back().high - windows_.back().low;
  }

  ScratchFile file_;
  std::vector<SpectrumInfo> spectra_;
  std::vector<Slot> slots_;
  std::vector<std::uint32_t> ms1_;
  std::vector<IsolationWindow> windows_;
};

}  // namespace

std::shared_ptr<const SpectrumStore> SpectrumStore::read(const std::string& path) {
  return std::make_shared<StoredRun>(path);
}

}  // namespace neurotopp
