/// @file
/// The scans that an instrument would record of a sample: isotopes, unpredicted fragments, lasting background ions,
/// noise peaks, a detection limit that rises with the ion load, and errors that grow as signals weaken.
#include <algorithm>

#include "chem/Losses.h"
#include "score/dia/Elution.h"
#include "score/dia/Shapes.h"
#include "simulator/Simulation.h"

namespace neurotopp::simulator {
namespace {

using dia::bell;
using dia::isotopeRatio;

constexpr double kScanHigh = 1600;
constexpr double kReachInWidths = 4;

struct Line {
  double mz;
  double intensity;
  double mobility = 0;  ///< 0 for one that may have any.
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

std::vector<Line> fragmentLines(const Eluent& peptide, Dice& dice) {
  const std::string& sequence = peptide.precursor.peptide.sequence;
  const int length = peptide.precursor.peptide.length();
  // Near a window's upper edge, the precursor's isotopes are not isolated with it.
  const double isotopeShare = dice.chance(0.12) ? dice.uniform() : dice.logNormal(0.1);
  const std::vector<double> mzs = ionMzs(peptide.precursor);
  std::vector<Line> lines;
  for (std::size_t i = 0; i < peptide.truth.size(); ++i) {
    const double intensity = peptide.abundance * peptide.truth[i];
    if (intensity < 0.2) continue;
    const int charge = ionAt(i, length).charge;
    addEnvelope(lines, mzs[i], charge, intensity, isotopeShare);
    for (const double loss : {kWaterMass, kAmmoniaMass, kCarbonMonoxideMass}) {
      if (dice.chance(0.3)) addEnvelope(lines, mzs[i] - loss / charge, charge, 0.15 * intensity * dice.logNormal(1));
    }
  }
  for (int internal = 0; internal < length && length > 3; ++internal) {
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
  Detector(const Settings& settings, Dice& dice) : settings_(settings), dice_(dice) {}

  /// Adds what a peptide contributes at this time.
  void collect(const Eluent& peptide, const std::vector<Line>& lines, double time) {
    const auto distance = static_cast<float>(time - peptide.apex);
    const auto width = static_cast<float>(distance < 0 ? peptide.rise : peptide.fall);
    if (std::abs(distance) > kReachInWidths * width) return;
    const double level = (0.97 * bell(distance, width) + 0.03 * bell(distance, 3 * width)) *
                         dice_.logNormal(0.5 * settings_.intensityNoise);
    collect(lines, level, peptide.mobility);
  }

  void collect(const std::vector<Line>& lines, double level, double mobility = 0) {
    for (const Line& line : lines) {
      if (line.intensity * level > 0.25) lines_.push_back({line.mz, line.intensity * level, mobility});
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
      seen.push_back({line.mz * (1 + 1e-6 * (drift + lasting + spread * dice_.normal())), intensity, line.mobility});
    }
    lines_.clear();
    return settings_.mobility ? frame(seen) : centroid(std::move(seen));
  }

 private:
  /// A peptide's ion gives more points the stronger it is, and a noise peak gives one.
  Peaks frame(const std::vector<Line>& lines) {
    std::vector<Line> points;
    for (const Line& line : lines) {
      const int count = line.mobility > 0 ? 1 + static_cast<int>(std::min(2 * std::sqrt(line.intensity), 40.0)) : 1;
      for (int i = 0; i < count; ++i) {
        const double mobility = line.mobility > 0 ? line.mobility * dice_.logNormal(0.007) : dice_.uniform(0.6, 1.6);
        points.push_back({line.mz * (1 + 2e-6 * dice_.normal()), line.intensity / count, mobility});
      }
    }
    std::sort(points.begin(), points.end(), [](const Line& a, const Line& b) { return a.mz < b.mz; });
    Peaks peaks;
    for (const Line& point : points) {
      peaks.mz.push_back(static_cast<float>(point.mz));
      peaks.intensity.push_back(static_cast<float>(point.intensity));
      peaks.mobility.push_back(static_cast<float>(point.mobility));
    }
    return peaks;
  }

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

  const Settings& settings_;
  Dice& dice_;
  std::vector<Line> lines_;
};

/// The peptides that are in the instrument at one time, with their lines.
class Column {
 public:
  struct Present {
    const Eluent* eluent;
    std::vector<Line> fragments;
    std::vector<Line> isotopes;
  };

  Column(const std::vector<Eluent>& sample, const Settings& settings) : settings_(settings) {
    for (const Eluent& eluent : sample) {
      if (eluent.abundance > 0 && eluent.rise > 0) waiting_.push_back(&eluent);
    }
    std::stable_sort(waiting_.begin(), waiting_.end(), [](auto* a, auto* b) { return startOf(*a) > startOf(*b); });
  }

  const std::vector<Present>& during(int cycle, Dice& dice) {
    const auto gone = [&](const Present& own) { return own.eluent->apex + kReachInWidths * own.eluent->fall < cycle; };
    present_.erase(std::remove_if(present_.begin(), present_.end(), gone), present_.end());
    for (; !waiting_.empty() && startOf(*waiting_.back()) < cycle + 1; waiting_.pop_back()) {
      const Eluent& eluent = *waiting_.back();
      Present& own = present_.emplace_back(Present{&eluent, fragmentLines(eluent, dice), {}});
      const double response = settings_.ms1Response * dice.logNormal(0.8);
      addEnvelope(own.isotopes, eluent.mz, eluent.precursor.charge, eluent.abundance * response, dice.logNormal(0.1));
    }
    return present_;
  }

 private:
  static double startOf(const Eluent& eluent) { return eluent.apex - kReachInWidths * eluent.rise; }

  const Settings& settings_;
  std::vector<const Eluent*> waiting_;  ///< The next one last.
  std::vector<Present> present_;
};

struct Window {
  IsolatedIon bounds;
  std::vector<Line> lasting;  ///< Background ions that are in all its scans.
};

std::vector<Window> isolationScheme(const Settings& settings, Dice& dice) {
  std::vector<Window> windows;
  for (int w = settings.staggered ? -1 : 0; w < settings.windows; ++w) {
    const double low = settings.lowestMz + w * settings.windowWidth;
    const double high = low + settings.windowWidth * (settings.staggered ? 2 : 1);
    Window& window = windows.emplace_back(Window{{(low + high) / 2, 0, low, high}, {}});
    for (int i = 0; i < settings.peptidesPerScan; ++i) {
      window.lasting.push_back({peptideLikeMz(settings.scanLow, kScanHigh, dice), dice.logNormal(1)});
    }
  }
  return windows;
}

void deliver(Peaks peaks, double time, const IsolatedIon* isolated, const Settings& settings, const RecordSink& sink) {
  Record record;
  record.shape = PeakShape::Centroid;
  record.points = std::move(peaks);
  record.info.rt = time;
  record.info.msLevel = isolated != nullptr ? 2 : 1;
  record.info.scanLow = settings.scanLow;
  record.info.scanHigh = 2000;
  if (isolated != nullptr) record.info.precursors = {*isolated};
  sink(record);
}

}  // namespace

std::size_t scanCount(const Settings& settings) {
  std::size_t count = 0;
  for (int cycle = 0; cycle < settings.cycles; ++cycle) {
    count += (settings.ms1 ? 1 : 0) + (settings.staggered ? (settings.windows + 2 - cycle % 2) / 2 : settings.windows);
  }
  return count;
}

void acquire(const Settings& settings, const std::vector<Eluent>& sample, Dice& dice, const RecordSink& sink) {
  const std::vector<Window> windows = isolationScheme(settings, dice);
  const double span = settings.windows * settings.windowWidth;
  // An MS1 frame holds some twenty times the points of an MS2 frame.
  const double ms1Noise = settings.noisePeaks * (settings.mobility ? 20 : span / 300);
  const double ms1Offset = settings.massErrorPpm * dice.normal();
  const double ms2Offset = 0.3 * settings.massErrorPpm * dice.normal();
  const std::size_t turns = settings.staggered ? 2 : 1;
  Column column(sample, settings);
  Detector detector(settings, dice);
  for (int cycle = 0; cycle < settings.cycles; ++cycle) {
    const std::vector<Column::Present>& present = column.during(cycle, dice);
    if (settings.ms1) {
      for (const auto& own : present) detector.collect(*own.eluent, own.isotopes, cycle);
      deliver(detector.scan(settings.lowestMz - 2, settings.lowestMz + span, ms1Noise, ms1Offset), cycle, nullptr,
              settings, sink);
    }
    for (std::size_t w = cycle % turns; w < windows.size(); w += turns) {
      const IsolatedIon& bounds = windows[w].bounds;
      const double time = cycle + static_cast<double>(w + 1) / static_cast<double>(windows.size() + 1);
      for (const auto& own : present) {
        const double mz = own.eluent->mz;
        if (mz >= bounds.isolationLow && mz < bounds.isolationHigh) detector.collect(*own.eluent, own.fragments, time);
      }
      detector.collect(windows[w].lasting, 1);
      deliver(detector.scan(settings.scanLow, kScanHigh, settings.noisePeaks, ms2Offset), time, &bounds, settings,
              sink);
    }
  }
}

}  // namespace neurotopp::simulator
