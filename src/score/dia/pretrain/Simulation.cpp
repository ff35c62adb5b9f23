#include "score/dia/pretrain/Simulation.h"

#include <algorithm>
#include <limits>
#include <map>
#include <numeric>

#include "score/dia/PeakIndex.h"
#include "score/dia/Shapes.h"
#include "score/dia/WindowLayout.h"

namespace neurotopp::dia {
namespace {

constexpr double kRelatedShare = 0.1;  // Of the absent peptides.

/// The strongest ions of a ladder that is itself in error, as a library lists them.
std::vector<LibraryFragment> drawAssay(const SimulatedPeptide& peptide, const SimulationSettings& settings,
                                       Dice& dice) {
  std::vector<LibraryFragment> fragments;
  for (std::size_t i = 0; i < peptide.truth.size(); ++i) {
    const Ion ion = ionAt(i, peptide.precursor.peptide.length());
    if (peptide.truth[i] == 0 || ion.ordinal < 3) continue;
    fragments.push_back(
        {"", peptide.ionMzs[i], static_cast<float>(peptide.truth[i] * dice.logNormal(settings.libraryError)), ion});
  }
  std::sort(fragments.begin(), fragments.end(), [](const auto& a, const auto& b) { return a.intensity > b.intensity; });
  fragments.resize(std::min<std::size_t>(fragments.size(), dice.chance(0.8) ? 6 : 2 + dice.below(11)));
  return fragments;
}

/// Apexes as OpenSWATH finds them: the local maxima of the smoothed library traces, tallest first, none near another.
std::vector<double> pickApexes(const Analyte& analyte, const PeakIndex& index, const MassTolerance& tolerance,
                               double peakWidth) {
  const ScanRange all = index.between(-1, std::numeric_limits<double>::max());
  std::vector<std::pair<float, double>> maxima;
  for (const LibraryFragment& fragment : analyte.fragments) {
    std::vector<float> raw(all.count, 0.0F);
    if (!index.trace({fragment.mz, tolerance.halfWidth(fragment.mz)}, all, raw.data(), nullptr)) continue;
    std::vector<float> smooth(all.count, 0.0F);
    for (std::size_t from = 0; from < all.count; ++from) {
      for (std::size_t to = 0; to < all.count && raw[from] > 0; ++to) {
        const double distance = std::abs(index.rt(to) - index.rt(from));
        if (distance < 2 * peakWidth)
          smooth[to] += raw[from] * bell(static_cast<float>(distance), static_cast<float>(peakWidth));
      }
    }
    for (std::size_t i = 1; i + 1 < all.count; ++i) {
      if (smooth[i] > smooth[i - 1] && smooth[i] >= smooth[i + 1]) maxima.emplace_back(smooth[i], index.rt(i));
    }
  }
  std::sort(maxima.rbegin(), maxima.rend());
  std::vector<double> apexes;
  for (const auto& maximum : maxima) {
    const auto near = [&](double apex) { return std::abs(apex - maximum.second) < 1.25 * peakWidth; };
    if (std::none_of(apexes.begin(), apexes.end(), near)) apexes.push_back(maximum.second);
  }
  return apexes;
}

struct PickedPeak {
  double apex;
  bool right;
};

/// For an absent peptide one of its tallest peaks. For a present one its own, if that was found, and at times another.
std::vector<PickedPeak> choosePeaks(const SimulatedPeptide& peptide, const std::vector<double>& apexes,
                                    double peakWidth, Dice& dice) {
  if (apexes.empty()) return {};
  if (peptide.abundance == 0) return {{apexes[dice.below(std::min<std::size_t>(apexes.size(), 2))], false}};
  std::vector<PickedPeak> peaks;
  const auto distance = [&](double apex) { return std::abs(apex - peptide.apex) / peakWidth; };
  const auto own = std::find_if(apexes.begin(), apexes.end(), [&](double apex) { return distance(apex) < 0.8; });
  const auto other = std::find_if(apexes.begin(), apexes.end(), [&](double apex) { return distance(apex) > 2; });
  if (own != apexes.end()) peaks.push_back({*own, true});
  if (other != apexes.end() && dice.chance(0.1)) peaks.push_back({*other, false});
  return peaks;
}

/// Whether an absent peptide is so like a present one that no spectrum could tell them apart.
bool sharesMostSignal(const SimulatedPeptide& absent, const SimulatedPeptide& present) {
  float shared = 0;
  for (std::size_t i = 0; i < absent.predicted.size(); ++i) {
    if (std::abs(absent.ionMzs[i] - present.ionMzs[i]) < 0.01) shared += absent.predicted[i];
  }
  return shared > 0.7F * std::accumulate(absent.predicted.begin(), absent.predicted.end(), 0.0F);
}

std::vector<SimulatedPeptide> drawSample(const SimulationSettings& settings, Dice& dice) {
  const double peakWidths = settings.cycles / settings.peakWidth + 2;
  std::vector<SimulatedPeptide> sample(
      static_cast<std::size_t>(settings.peptidesPerScan * settings.windows * peakWidths));
  for (SimulatedPeptide& peptide : sample) {
    peptide = drawPeptide(settings, dice);
    peptide.abundance = 2.5 * dice.logNormal(settings.abundanceSpread);
  }
  return sample;
}

}  // namespace

SimulationSettings SimulationSettings::random(Dice& dice) {
  SimulationSettings settings;
  settings.windowWidth = dice.logUniform(4, 25);
  settings.lowestMz = dice.uniform(420, 850);
  settings.staggered = dice.chance(0.15);
  settings.ms1 = dice.chance(0.85);
  settings.scanLow = dice.uniform(100, 300);
  settings.peakWidth = dice.logUniform(1.5, 8);
  settings.cycles = static_cast<int>(settings.peakWidth * dice.uniform(6, 10)) + 3;
  settings.windows = std::clamp(600 / settings.cycles, 8, 24);
  settings.peptidesPerScan = dice.logUniform(5, 80);
  settings.abundanceSpread = dice.uniform(1.2, 2);
  settings.noisePeaks = dice.logUniform(20, 1500);
  settings.intensityNoise = dice.uniform(0.05, 0.35);
  settings.ms1Response = dice.logUniform(0.2, 8);
  const bool coarse = dice.chance(0.06);
  settings.massErrorPpm = coarse ? dice.logUniform(10, 100) : dice.logUniform(1, 10);
  settings.tolerancePpm = settings.massErrorPpm * dice.logUniform(2.5, coarse ? 5 : 10);
  settings.predictionError = dice.uniform(0.3, 1);
  settings.libraryError = dice.uniform(0.2, 1.3);
  settings.listedShare = dice.uniform(0.15, 0.7);
  return settings;
}

SimulatedRun simulateRun(const SimulationSettings& settings, Dice& dice) {
  const std::vector<SimulatedPeptide> sample = drawSample(settings, dice);
  SimulatedRun run;
  run.spectra = recordSpectra(settings, sample, dice);
  run.tolerance.width = settings.tolerancePpm;
  run.table.kind = CandidateKind::PeakGroup;
  run.table.runs = {"simulated"};

  const WindowLayout layout(*run.spectra);
  std::map<WindowSet, PeakIndex> indexes;
  const auto list = [&](const SimulatedPeptide& peptide) {
    Analyte analyte;
    analyte.precursor = peptide.precursor;
    analyte.mz = peptide.mz;
    analyte.decoy = peptide.abundance == 0 && dice.chance(0.5);
    analyte.fragments = drawAssay(peptide, settings, dice);
    const WindowSet windows = layout.windowsOf(peptide.mz, kUnknown);
    const PeakIndex& index =
        indexes.try_emplace(windows, *run.spectra, layout.scansOf(windows), 0, settings.cycles).first->second;
    const std::vector<double> apexes = pickApexes(analyte, index, run.tolerance, settings.peakWidth);
    for (const PickedPeak& peak : choosePeaks(peptide, apexes, settings.peakWidth, dice)) {
      Candidate candidate;
      candidate.analyte = candidate.group = static_cast<std::uint32_t>(run.table.analytes.size());
      candidate.rt = peak.apex;
      candidate.leftRt = peak.apex - 1.25 * settings.peakWidth * dice.logNormal(0.3);
      candidate.rightRt = peak.apex + 1.25 * settings.peakWidth * dice.logNormal(0.3);
      run.rows.push_back(static_cast<std::uint32_t>(run.rows.size()));
      run.table.candidates.push_back(candidate);
      run.present.push_back(peak.right);
    }
    run.table.analytes.push_back(std::move(analyte));
    run.predictions.push_back({true, {}, peptide.predicted, 0});
  };

  // A peptide whose strongest fragment barely passes the detection limit is background, not something to find.
  constexpr double kLeastListedAbundance = 2.5;
  for (const SimulatedPeptide& peptide : sample) {
    if (peptide.abundance > kLeastListedAbundance && dice.chance(settings.listedShare)) list(peptide);
  }
  for (int i = 0; i < settings.absentPeptides; ++i) {
    const SimulatedPeptide* relative = dice.chance(kRelatedShare) ? &sample[dice.below(sample.size())] : nullptr;
    const SimulatedPeptide peptide = drawPeptide(settings, dice, relative);
    if (relative == nullptr || !sharesMostSignal(peptide, *relative)) list(peptide);
  }
  return run;
}

}  // namespace neurotopp::dia
