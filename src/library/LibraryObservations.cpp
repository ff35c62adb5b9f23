/// @file
/// A library as training data. An annotation counts only if the peak's m/z agrees with it, since PQP and TraML give a
/// fragment that lost water the name of the whole one. Other peaks are assigned by m/z.
#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <unordered_set>

#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/io/FileType.h"
#include "neurotopp/library/LibraryReader.h"

namespace neurotopp {
namespace {

constexpr double kAnnotatedTolerance = 0.8;  ///< Th. Wide enough for an ion trap, and far below any neutral loss.
constexpr double kUnannotatedTolerance = 20e-6;
constexpr int kFewestObservedIons = 3;
constexpr std::size_t kMostPeaksOfAnAssay = 12;

std::optional<std::size_t> ionOfPeak(const LibraryPeak& peak, const std::vector<double>& mzs, int length) {
  if (peak.ion && peak.ion->ordinal < length) {
    const std::size_t index = ionIndex(*peak.ion, length);
    if (std::abs(mzs[index] - peak.mz) < kAnnotatedTolerance) return index;
  }
  std::optional<std::size_t> nearest;
  double distance = peak.mz * kUnannotatedTolerance;
  for (std::size_t i = 0; i < mzs.size(); ++i) {
    // Among ions of equal m/z, the lower charge is the likelier.
    const double here = std::abs(mzs[i] - peak.mz) + 1e-6 * ionAt(i, length).charge;
    if (here < distance) {
      distance = here;
      nearest = i;
    }
  }
  return nearest;
}

void addPeaks(const std::vector<LibraryPeak>& peaks, ObservedSpectrum& spectrum) {
  const std::vector<double> mzs = ionMzs(spectrum.precursor);
  spectrum.intensity.resize(mzs.size());
  double lowest = HUGE_VAL;
  for (const LibraryPeak& peak : peaks) {
    lowest = std::min(lowest, peak.mz);
    const auto index = ionOfPeak(peak, mzs, spectrum.precursor.peptide.length());
    if (index && std::isfinite(peak.intensity)) {
      spectrum.intensity[*index] = std::max(spectrum.intensity[*index], peak.intensity);
    }
  }
  if (spectrum.coverage != Coverage::Full) return;
  // MSP does not state the scan range; the lowest peak is the best guess at where it began.
  for (std::size_t i = 0; i < mzs.size(); ++i) {
    if (mzs[i] > 0 && mzs[i] < lowest && spectrum.intensity[i] == 0) spectrum.intensity[i] = kUnmeasured;
  }
}

}  // namespace

Observations readLibraryObservations(const std::string& path, const std::string& profile) {
  const bool wholeSpectra = fileTypeOf(path) == FileType::Msp;
  Observations data;
  std::unordered_map<std::string, std::size_t> spectrumOfId;
  std::unordered_set<std::string> timed;
  std::unordered_set<std::string> withMobility;
  std::size_t decoys = 0;
  readLibrary(path, [&](LibraryEntry& entry) {
    decoys += entry.decoy ? 1 : 0;
    if (entry.decoy || !hasStandardResidues(entry.precursor.peptide)) return;
    const std::string peptide = toProForma(entry.precursor.peptide);
    if (std::isfinite(entry.rt) && timed.insert(peptide).second) {
      data.retention.push_back({entry.precursor.peptide, static_cast<float>(entry.rt), profile});
    }
    if (entry.mobility > 0 && withMobility.insert(peptide + '/' + std::to_string(entry.precursor.charge)).second) {
      data.mobility.push_back({entry.precursor, static_cast<float>(entry.mobility), profile});
    }
    std::size_t index = data.spectra.size();
    if (!entry.id.empty()) index = spectrumOfId.emplace(entry.id + ' ' + peptide, index).first->second;
    if (index == data.spectra.size()) {
      const bool whole = wholeSpectra && entry.peaks.size() > kMostPeaksOfAnAssay;
      data.spectra.push_back({entry.precursor, {}, whole ? Coverage::Full : Coverage::TopN, profile, std::nullopt});
      if (entry.collisionEnergy > 0) data.spectra.back().collisionEnergy = static_cast<float>(entry.collisionEnergy);
    }
    addPeaks(entry.peaks, data.spectra[index]);
  });

  const std::size_t listed = data.spectra.size();
  const auto isSparse = [](const ObservedSpectrum& spectrum) {
    const auto& values = spectrum.intensity;
    return std::count_if(values.begin(), values.end(), [](float value) { return value > 0; }) < kFewestObservedIons;
  };
  data.spectra.erase(std::remove_if(data.spectra.begin(), data.spectra.end(), isSparse), data.spectra.end());
  if (data.spectra.size() < listed) {
    logWarning(format("Left out %zu spectra of '%s' with fewer than %d b or y ions that fit their peptide.",
                      listed - data.spectra.size(), path.c_str(), kFewestObservedIons));
  }
  const auto differ = [](const ObservedRetention& a, const ObservedRetention& b) { return a.rt != b.rt; };
  if (data.retention.size() > 1 &&
      std::adjacent_find(data.retention.begin(), data.retention.end(), differ) == data.retention.end()) {
    logWarning("All retention times of '" + path + "' are equal, so they are not used.");
    data.retention.clear();
  }
  if (decoys > 0) logInfo(format("Left out the %zu decoys of '%s'.", decoys, path.c_str()));
  if (data.spectra.empty() && data.retention.empty() && data.mobility.empty()) {
    throw Error(Failure::InputEmpty,
                "'" + path + "' holds no target spectrum, retention time or ion mobility to learn from.");
  }
  return data;
}

}  // namespace neurotopp
