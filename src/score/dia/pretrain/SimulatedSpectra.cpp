/// @file
/// The scans that an instrument would record of a sample: isotopes, unpredicted fragments, lasting background ions,
/// noise peaks, a detection limit that rises with the ion load, and errors that grow as signals weaken.
#include <algorithm>

#include "score/dia/Elution.h"
#include "score/dia/Shapes.h"
#include "score/dia/pretrain/Simulation.h"

namespace neurotopp::dia {
namespace {

struct Line {
  double mz;
  double intensity;
};

void addEnvelope(std::vector<Line>& lines, double mz, int charge, double intensity, double isotopeShare = 1) {
  const double ratio = isotopeShare * isotopeRatio(mz * charge);
  for (int isotope = 0; isotope < 4 && intensity > 0.2; ++isotope) {
    lines.push_back({mz + isotope * kIsotopeSpacing / charge, intensity});
    intensity *= (ratio + 0.1 * isotope) / (isotope + 1);
  }
}

/// A mass near those that peptide fragments have.
double peptideLikeMz(double low, double high, Dice& dice) {
  const double nominal = std::round(low + (high - low) * dice.uniform() * dice.uniform(0.3, 1));
  return nominal * 1.00052 + (0.02 + 4e-5 * nominal) * dice.normal();
}

std::vector<Line> fragmentLines(const SimulatedPeptide& peptide, Dice& dice) {
  const std::string& sequence = peptide.precursor.peptide.sequence;
  const int length = peptide.precursor.peptide.length();
  // Near a window's upper edge, the precursor's isotopes are not isolated with it.
  const double isotopeShare = dice.chance(0.12) ? dice.uniform() : dice.logNormal(0.1);
  std::vector<Line> lines;
  for (std::size_t i = 0; i < peptide.truth.size(); ++i) {
    const double intensity = peptide.abundance * peptide.truth[i];
    if (intensity < 0.2) continue;
    const int charge = ionAt(i, length).charge;
    addEnvelope(lines, peptide.ionMzs[i], charge, intensity, isotopeShare);
    for (const double loss : {kWaterMass, 17.02655, 27.99491}) {
      if (dice.chance(0.3))
        addEnvelope(lines, peptide.ionMzs[i] - loss / charge, charge, 0.15 * intensity * dice.logNormal(1));
    }
  }
  for (int internal = 0; internal < length; ++internal) {
    double mz = kProtonMass;
    for (const char residue : sequence.substr(1 + dice.below(sequence.size() - 3), 2 + dice.below(3)))
      mz += residueMass(residue);
    addEnvelope(lines, mz, 1, 0.05 * peptide.abundance * dice.logNormal(1));
  }
  addEnvelope(lines, peptide.mz, peptide.precursor.charge, 0.05 * peptide.abundance * dice.logNormal(1.5));
  return lines;
}

class Detector {
 public:
  Detector(const SimulationSettings& settings, Dice& dice) : settings_(settings), dice_(dice) {}

  /// Adds what a peptide contributes at this time.
  void collect(const SimulatedPeptide& peptide, const std::vector<Line>& lines, double time) {
    const auto distance = static_cast<float>(time - peptide.apex);
    const auto width = static_cast<float>(distance < 0 ? peptide.rise : peptide.fall);
    if (std::abs(distance) > 4 * width) return;
    const double level = (0.97 * bell(distance, width) + 0.03 * bell(distance, 3 * width)) *
                         dice_.logNormal(0.5 * settings_.intensityNoise);
    collect(lines, level);
  }

  void collect(const std::vector<Line>& lines, double level) {
    for (const Line& line : lines) {
      if (line.intensity * level > 0.25) lines_.push_back({line.mz, line.intensity * level});
    }
  }

  /// Measures what was collected, and starts afresh.
  Peaks scan(double lowMz, double highMz, double noisePeaks, double offsetPpm) {
    double load = 0;
    for (const Line& line : lines_) load += line.intensity;
    const double limit = dice_.logNormal(0.1) * (1 + load / 30000);
    for (int i = 0; i < noisePeaks; ++i) {
      const double mz = dice_.chance(0.5) ? dice_.uniform(lowMz, highMz) : peptideLikeMz(lowMz, highMz, dice_);
      lines_.push_back({mz, limit * (1 + 0.4 * dice_.logNormal(0.8))});
    }
    std::vector<Line> seen;
    const double drift = offsetPpm + 0.25 * settings_.massErrorPpm * dice_.normal();
    for (const Line& line : lines_) {
      const double intensity = line.intensity * dice_.logNormal(settings_.intensityNoise) +
                               0.25 * std::sqrt(line.intensity * limit) * dice_.normal();
      if (intensity < limit || line.mz < lowMz) continue;
      const double spread =
          settings_.massErrorPpm * (0.4 + std::sqrt(limit / intensity)) * (dice_.chance(0.05) ? 3 : 1);
      // Each m/z also has an error of its own that lasts, as imperfect calibration gives it.
      const double lasting = 0.6 * settings_.massErrorPpm * std::sin(line.mz / 37);
      seen.push_back({line.mz * (1 + 1e-6 * (drift + lasting + spread * dice_.normal())), intensity});
    }
    lines_.clear();
    return centroid(std::move(seen));
  }

 private:
  /// Lines closer than the resolution become one peak.
  Peaks centroid(std::vector<Line> lines) const {
    std::sort(lines.begin(), lines.end(), [](const Line& a, const Line& b) { return a.mz < b.mz; });
    Peaks peaks;
    for (const Line& line : lines) {
      const auto mz = static_cast<float>(line.mz);
      const auto intensity = static_cast<float>(line.intensity);
      if (!peaks.mz.empty() && mz - peaks.mz.back() < 1e-6 * mz * (15 + 4 * settings_.massErrorPpm)) {
        peaks.intensity.back() += intensity;
        peaks.mz.back() += (mz - peaks.mz.back()) * intensity / peaks.intensity.back();
      } else {
        peaks.mz.push_back(mz);
        peaks.intensity.push_back(intensity);
      }
    }
    return peaks;
  }

  const SimulationSettings& settings_;
  Dice& dice_;
  std::vector<Line> lines_;
};

std::vector<IsolationWindow> isolationScheme(const SimulationSettings& settings) {
  std::vector<IsolationWindow> windows;
  for (int w = settings.staggered ? -1 : 0; w < settings.windows; ++w) {
    const double low = settings.lowestMz + w * settings.windowWidth;
    windows.push_back({low, low + settings.windowWidth * (settings.staggered ? 2 : 1), {}});
  }
  return windows;
}

void recordMs1(const SimulationSettings& settings, const std::vector<SimulatedPeptide>& sample, Dice& dice,
               MemoryStore& store) {
  std::vector<std::vector<Line>> lines(sample.size());
  for (std::size_t p = 0; p < sample.size(); ++p) {
    addEnvelope(lines[p], sample[p].mz, sample[p].precursor.charge,
                sample[p].abundance * settings.ms1Response * dice.logNormal(0.8), dice.logNormal(0.1));
  }
  Detector detector(settings, dice);
  const double offset = settings.massErrorPpm * dice.normal();
  const double span = settings.windows * settings.windowWidth;
  for (int cycle = 0; cycle < settings.cycles; ++cycle) {
    for (std::size_t p = 0; p < sample.size(); ++p) detector.collect(sample[p], lines[p], cycle);
    store.add(-1, cycle,
              detector.scan(settings.lowestMz - 2, settings.lowestMz + span, settings.noisePeaks * span / 300, offset));
  }
}

}  // namespace

std::unique_ptr<MemoryStore> recordSpectra(const SimulationSettings& settings,
                                           const std::vector<SimulatedPeptide>& sample, Dice& dice) {
  constexpr double kScanHigh = 1600;
  const std::vector<IsolationWindow> windows = isolationScheme(settings);
  auto store = std::make_unique<MemoryStore>(windows);
  std::vector<std::vector<Line>> lines;
  lines.reserve(sample.size());
  for (const SimulatedPeptide& peptide : sample) lines.push_back(fragmentLines(peptide, dice));

  Detector detector(settings, dice);
  const double offset = 0.3 * settings.massErrorPpm * dice.normal();
  const int turns = settings.staggered ? 2 : 1;
  for (int w = 0; w < static_cast<int>(windows.size()); ++w) {
    std::vector<std::size_t> isolated;
    for (std::size_t p = 0; p < sample.size(); ++p) {
      if (sample[p].mz >= windows[w].low && sample[p].mz < windows[w].high) isolated.push_back(p);
    }
    std::vector<Line> lasting;
    lasting.reserve(static_cast<std::size_t>(settings.peptidesPerScan) + 1);
    for (int i = 0; i < settings.peptidesPerScan; ++i) {
      lasting.push_back({peptideLikeMz(settings.scanLow, kScanHigh, dice), dice.logNormal(1)});
    }
    for (int cycle = w % turns; cycle < settings.cycles; cycle += turns) {
      const double time = cycle + (w + 1.0) / (static_cast<double>(windows.size()) + 1);
      for (const std::size_t p : isolated) detector.collect(sample[p], lines[p], time);
      detector.collect(lasting, 1);
      store->add(w, time, detector.scan(settings.scanLow, kScanHigh, settings.noisePeaks, offset));
    }
  }
  if (settings.ms1) recordMs1(settings, sample, dice, *store);
  return store;
}

}  // namespace neurotopp::dia
