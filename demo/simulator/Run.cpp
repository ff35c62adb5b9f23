/// @file
/// The instrument: counting noise, mass error, limited resolution, chemical noise and a detection limit.
#include <OpenMS/FORMAT/DATAACCESS/MSDataWritingConsumer.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include "Simulation.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/base/OutputFile.h"

namespace neurotopp::simulator {
namespace {

constexpr double kMassOffset = 1.5e-6;
constexpr double kUnresolved = 25e-6;  ///< Peaks closer than this share of their m/z become one centroid.
constexpr double kIntensityOfOneIon = 25;
constexpr double kTailing = 1.5;
constexpr double kLongestPeak = 12;  ///< Cycles on either side of the apex.
constexpr double kLowestMz = 150;
constexpr double kHighestMz = 2000;

struct RawPeak {
  double mz;
  double intensity;
};

class Instrument {
 public:
  explicit Instrument(const Settings& settings) : settings_(settings), random_(settings.seed + 1) {}

  /// `eluents` are in order of RT.
  OpenMS::MSSpectrum scan(const std::vector<const Eluent*>& eluents, int level, double rt) {
    peaks_.clear();
    const double reach = kLongestPeak * settings_.cycleTime;
    auto next = std::partition_point(eluents.begin(), eluents.end(), [&](auto* e) { return e->rt < rt - reach; });
    for (; next != eluents.end() && (*next)->rt < rt + reach; ++next) {
      const Eluent& eluent = **next;
      const double distance = (rt - eluent.rt) / (eluent.width * (rt > eluent.rt ? kTailing : 1));
      const double height = eluent.abundance * std::exp(-distance * distance / 2);
      for (const SimulatedIon& ion : level == 1 ? eluent.isotopes : eluent.fragments)
        addIon(ion.mz, height * ion.share);
    }
    for (int i = 0; i < settings_.noisePeaks; ++i) addNoise();

    OpenMS::MSSpectrum spectrum = centroids();
    spectrum.setMSLevel(level);
    spectrum.setRT(rt);
    spectrum.setType(OpenMS::SpectrumSettings::CENTROID);
    spectrum.setNativeID("scan=" + std::to_string(++scans_));
    OpenMS::ScanWindow range;
    range.begin = kLowestMz;
    range.end = kHighestMz;
    spectrum.getInstrumentSettings().getScanWindows().push_back(range);
    return spectrum;
  }

 private:
  void addIon(double mz, double expected) {
    if (expected < kDetectionLimit / 4) return;
    const double intensity = expected + random_.normal(std::sqrt(expected * (kIntensityOfOneIon + 0.01 * expected)));
    if (intensity < kDetectionLimit) return;
    const double spread = 1e-6 + 4e-6 * std::sqrt(kDetectionLimit / intensity);
    peaks_.push_back({mz * (1 + kMassOffset + random_.normal(spread)), intensity});
  }

  /// Chemical noise lies where peptide fragments do, near multiples of 1.0005, and thins out towards high m/z.
  void addNoise() {
    const double nominal = std::round(kLowestMz + 1 + 1300 * random_.uniform() * random_.uniform(0.4, 1));
    peaks_.push_back({nominal * 1.0005 + random_.normal(0.025), kDetectionLimit / std::sqrt(1 - random_.uniform())});
  }

  OpenMS::MSSpectrum centroids() {
    std::sort(peaks_.begin(), peaks_.end(), [](const RawPeak& a, const RawPeak& b) { return a.mz < b.mz; });
    OpenMS::MSSpectrum spectrum;
    spectrum.reserve(peaks_.size());
    for (auto peak = peaks_.begin(); peak != peaks_.end();) {
      double total = 0;
      double moment = 0;
      for (const double limit = peak->mz * (1 + kUnresolved); peak != peaks_.end() && peak->mz <= limit; ++peak) {
        total += peak->intensity;
        moment += peak->intensity * peak->mz;
      }
      spectrum.push_back({moment / total, static_cast<float>(total)});
    }
    return spectrum;
  }

  const Settings& settings_;
  Random random_;
  std::vector<RawPeak> peaks_;
  std::size_t scans_ = 0;
};

void acquire(const Sample& sample, const Settings& settings, OpenMS::PlainMSDataWritingConsumer& out) {
  std::vector<const Eluent*> all;
  for (const Eluent& eluent : sample.eluents) all.push_back(&eluent);
  std::stable_sort(all.begin(), all.end(), [](auto* a, auto* b) { return a->rt < b->rt; });
  const double width = (sample.highestMz - sample.lowestMz) / settings.windows;
  std::vector<std::vector<const Eluent*>> byWindow(settings.windows);
  for (const Eluent* eluent : all) byWindow.at(windowOf(eluent->mz, sample, settings)).push_back(eluent);

  const auto cycles = static_cast<std::size_t>(settings.gradient / settings.cycleTime);
  out.setExpectedSize(cycles * (settings.windows + (settings.ms1 ? 1 : 0)), 0);
  Instrument instrument(settings);
  Progress progress("Acquiring the simulated run", cycles);
  for (std::size_t cycle = 0; cycle < cycles; ++cycle, progress.advance()) {
    const auto timeOf = [&](int window) { return scanTime(static_cast<double>(cycle), window, settings); };
    if (settings.ms1) {
      OpenMS::MSSpectrum survey = instrument.scan(all, 1, timeOf(-1));
      out.consumeSpectrum(survey);
    }
    for (int window = 0; window < settings.windows; ++window) {
      OpenMS::MSSpectrum spectrum = instrument.scan(byWindow[window], 2, timeOf(window));
      OpenMS::Precursor isolation;
      isolation.setMZ(sample.lowestMz + (window + 0.5) * width);
      isolation.setIsolationWindowLowerOffset(width / 2);
      isolation.setIsolationWindowUpperOffset(width / 2);
      isolation.setActivationMethods({OpenMS::Precursor::HCID});
      spectrum.setPrecursors({isolation});
      out.consumeSpectrum(spectrum);
    }
  }
}

/// OpenMS's writer does not report a full disk.
void requireWholeMzml(const std::string& written, const std::string& shownName) {
  const std::string_view closing = "</indexedmzML>";
  std::string tail(2 * closing.size(), ' ');
  std::ifstream file(written, std::ios::binary);
  file.seekg(-static_cast<std::streamoff>(tail.size()), std::ios::end);
  file.read(tail.data(), static_cast<std::streamsize>(tail.size()));
  if (tail.find(closing) == std::string::npos) {
    throw Error(Failure::CannotWrite, "Cannot write all of '" + shownName + "'. Check that its folder has room.");
  }
}

}  // namespace

void writeRun(const Sample& sample, const Settings& settings, const std::string& path) {
  OutputFile file(path);
  {
    OpenMS::ExperimentalSettings description;
    description.getSample().setName("Simulated by NeuroTOPP's SimulateDiaRun; not measured");
    OpenMS::PlainMSDataWritingConsumer out(file.temporaryPath());
    out.getOptions().setCompression(settings.zlib);
    out.getOptions().setWriteIndex(true);
    out.setExperimentalSettings(description);
    acquire(sample, settings, out);
  }
  requireWholeMzml(file.temporaryPath(), path);
  file.commit();
}

}  // namespace neurotopp::simulator
