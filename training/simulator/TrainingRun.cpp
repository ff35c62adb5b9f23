#include "simulator/TrainingRun.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "score/dia/WindowLayout.h"
#include "simulator/Picker.h"

namespace neurotopp::simulator {
namespace {

constexpr double kRelatedShare = 0.1;  // Of the absent peptides.

struct DrawnPeptide : Eluent {
  std::vector<float> predicted;
};

DrawnPeptide drawPeptide(const Settings& settings, Dice& dice, const Eluent* relative = nullptr) {
  DrawnPeptide peptide;
  peptide.precursor = drawPrecursor(settings, dice, relative != nullptr ? &relative->precursor : nullptr);
  peptide.mz = precursorMz(peptide.precursor);
  peptide.predicted = drawLadder(peptide.precursor, dice);
  drawTruth(peptide, peptide.predicted, settings, dice);
  peptide.apex = dice.uniform(-settings.peakWidth, settings.cycles + settings.peakWidth);
  return peptide;
}

/// The strongest ions of a ladder that is itself in error, as a library lists them.
std::vector<LibraryFragment> drawAssay(const Eluent& peptide, const Settings& settings, Dice& dice) {
  const std::vector<double> mzs = ionMzs(peptide.precursor);
  std::vector<LibraryFragment> fragments;
  for (std::size_t i = 0; i < peptide.truth.size(); ++i) {
    const Ion ion = ionAt(i, peptide.precursor.peptide.length());
    if (peptide.truth[i] == 0 || ion.ordinal < 3) continue;
    fragments.push_back(
        {"", mzs[i], static_cast<float>(peptide.truth[i] * dice.logNormal(settings.libraryError)), ion});
  }
  std::sort(fragments.begin(), fragments.end(), [](const auto& a, const auto& b) { return a.intensity > b.intensity; });
  fragments.resize(std::min<std::size_t>(fragments.size(), dice.chance(0.8) ? 6 : 2 + dice.below(11)));
  return fragments;
}

struct ChosenPeak {
  double apex;
  bool right;
};

/// For an absent peptide one of its tallest peaks. For a present one its own, if that was found, and at times another.
std::vector<ChosenPeak> choosePeaks(const Eluent& peptide, const std::vector<double>& apexes, double peakWidth,
                                    Dice& dice) {
  if (apexes.empty()) return {};
  if (peptide.abundance == 0) return {{apexes[dice.below(std::min<std::size_t>(apexes.size(), 2))], false}};
  std::vector<ChosenPeak> peaks;
  const auto distance = [&](double apex) { return std::abs(apex - peptide.apex) / peakWidth; };
  const auto own = std::find_if(apexes.begin(), apexes.end(), [&](double apex) { return distance(apex) < 0.8; });
  const auto other = std::find_if(apexes.begin(), apexes.end(), [&](double apex) { return distance(apex) > 2; });
  if (own != apexes.end()) peaks.push_back({*own, true});
  if (other != apexes.end() && dice.chance(0.1)) peaks.push_back({*other, false});
  return peaks;
}

/// Whether an absent peptide is so like a present one that no spectrum could tell them apart.
bool sharesMostSignal(const DrawnPeptide& absent, const Eluent& present) {
  const std::vector<double> own = ionMzs(absent.precursor);
  const std::vector<double> other = ionMzs(present.precursor);
  float shared = 0;
  for (std::size_t i = 0; i < absent.predicted.size(); ++i) {
    if (std::abs(own[i] - other[i]) < 0.01) shared += absent.predicted[i];
  }
  return shared > 0.7F * std::accumulate(absent.predicted.begin(), absent.predicted.end(), 0.0F);
}

std::vector<DrawnPeptide> drawSample(const Settings& settings, Dice& dice) {
  const double peakWidths = settings.cycles / settings.peakWidth + 2;
  std::vector<DrawnPeptide> sample(static_cast<std::size_t>(settings.peptidesPerScan * settings.windows * peakWidths));
  for (DrawnPeptide& peptide : sample) {
    peptide = drawPeptide(settings, dice);
    peptide.abundance = 2.5 * dice.logNormal(settings.abundanceSpread);
  }
  return sample;
}

}  // namespace

Settings randomSettings(Dice& dice) {
  Settings settings;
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

TrainingRun simulateRun(const Settings& settings, Dice& dice) {
  const std::vector<DrawnPeptide> sample = drawSample(settings, dice);
  TrainingRun run;
  run.spectra = storeRecords(
      [&](const RecordSink& sink) {
        acquire(settings, {sample.begin(), sample.end()}, dice, sink);
      },
      "The simulation", PeakRoom::Memory);
  run.tolerance.width = settings.tolerancePpm;
  run.table.kind = CandidateKind::PeakGroup;
  run.table.runs = {"simulated"};

  const dia::WindowLayout layout(*run.spectra);
  std::map<dia::WindowSet, dia::PeakIndex> indexes;
  const auto list = [&](const DrawnPeptide& peptide) {
    Analyte analyte;
    analyte.precursor = peptide.precursor;
    analyte.mz = peptide.mz;
    analyte.decoy = peptide.abundance == 0 && dice.chance(0.5);
    analyte.fragments = drawAssay(peptide, settings, dice);
    const dia::WindowSet windows = layout.windowsOf(peptide.mz, kUnknown);
    const dia::PeakIndex& index =
        indexes.try_emplace(windows, *run.spectra, layout.scansOf(windows), dia::PeakRegion{0, 1.0 * settings.cycles})
            .first->second;
    std::vector<double> apexes;
    for (const PickedPeak& peak :
         pickPeaks(analyte.fragments, index, index.between(0, settings.cycles), run.tolerance, settings.peakWidth)) {
      apexes.push_back(peak.apex);
    }
    for (const ChosenPeak& peak : choosePeaks(peptide, apexes, settings.peakWidth, dice)) {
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
  for (const DrawnPeptide& peptide : sample) {
    if (peptide.abundance > kLeastListedAbundance && dice.chance(settings.listedShare)) list(peptide);
  }
  for (int i = 0; i < settings.absentPeptides; ++i) {
    const Eluent* relative = dice.chance(kRelatedShare) ? &sample[dice.below(sample.size())] : nullptr;
    const DrawnPeptide peptide = drawPeptide(settings, dice, relative);
    if (relative == nullptr || !sharesMostSignal(peptide, *relative)) list(peptide);
  }
  return run;
}

}  // namespace neurotopp::simulator
