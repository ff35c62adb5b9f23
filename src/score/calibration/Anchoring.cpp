#include "score/calibration/Anchoring.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "base/Statistics.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/base/Parallel.h"
#include "score/Predictions.h"
#include "score/calibration/Mobility.h"
#include "score/calibration/ToleranceFit.h"
#include "score/dia/GroupReader.h"
#include "score/dia/SummedSpectrum.h"

namespace neurotopp::calibration {
namespace {

constexpr std::size_t kToleranceSpectra = 500;
constexpr std::size_t kProbesPerSpectrum = 8;
constexpr double kRoughPpm = 25;
/// Libraries from another instrument are often 5 % off.
constexpr double kUnfittedMobilitySearch = 0.08;

std::vector<double> probesOf(const Analyte& analyte, const Prediction& prediction) {
  std::vector<double> probes;
  for (const LibraryFragment& fragment : analyte.fragments) {
    if (fragment.mz > 0) probes.push_back(fragment.mz);
  }
  if (!probes.empty() || !prediction.valid) return probes;
  const std::vector<double> mzs = ionMzs(analyte.precursor);
  std::vector<std::size_t> order(mzs.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](auto a, auto b) { return prediction.intensity[a] > prediction.intensity[b]; });
  for (const std::size_t index : order) {
    if (mzs[index] > 0 && probes.size() < kProbesPerSpectrum) probes.push_back(mzs[index]);
  }
  return probes;
}

/// Visits the traces of anchors that are peak groups. A group's position is its anchor's.
void traceAnchors(const CandidateTable& table, const SpectrumStore& spectra, const Calibration& calibration,
                  const Anchors& anchors, dia::Detail detail,
                  const std::function<void(const dia::GroupTraces&, const dia::Elution&)>& visit) {
  CandidateTable own;
  own.kind = table.kind;
  std::vector<std::uint32_t> rows;
  std::vector<Prediction> predictions;
  for (const Anchor& anchor : anchors) {
    rows.push_back(static_cast<std::uint32_t>(rows.size()));
    own.analytes.push_back(table.analytes[table.candidates[anchor.row].analyte]);
    own.candidates.emplace_back(table.candidates[anchor.row]).analyte = rows.back();
    predictions.push_back(anchor.prediction);
  }
  const RunEvidence run{own, rows, &spectra, predictions, calibration.tolerance, {}, 0, &calibration};
  const double width = dia::firstPeakWidth(run);
  dia::spectrumTraces(run, {})->stream(rows, {width, detail, false}, [&](const std::vector<dia::GroupTraces>& batch) {
    for (const dia::GroupTraces& group : batch) visit(group, dia::measureElution(group, width));
  });
}

}  // namespace

Anchors makeAnchors(const CandidateTable& table, const std::vector<std::uint32_t>& rows, const RunModel* model,
                    std::uint64_t seed, std::size_t limit) {
  std::vector<std::pair<std::uint64_t, std::uint32_t>> drawn;
  for (const std::uint32_t row : rows) {
    const Analyte& analyte = table.analytes[table.candidates[row].analyte];
    if (model == nullptr || analyte.problem.empty())
      drawn.emplace_back(candidateHash(table, table.candidates[row]), row);
  }
  std::sort(drawn.begin(), drawn.end());
  drawn.resize(std::min(drawn.size(), limit));

  Anchors anchors;
  for (const auto& [key, row] : drawn) {
    const Candidate& candidate = table.candidates[row];
    const Precursor& precursor = table.analytes[candidate.analyte].precursor;
    anchors.push_back({row, &precursor, calibrationFold(precursor.peptide, seed), candidate.rt, {}, {}});
  }
  if (model == nullptr) return anchors;
  std::vector<Prediction> predictions = model->predict(precursorsOf(anchors));
  for (std::size_t i = 0; i < anchors.size(); ++i) anchors[i].prediction = std::move(predictions[i]);
  const auto unsupported = [](const Anchor& anchor) { return !anchor.prediction.valid; };
  anchors.erase(std::remove_if(anchors.begin(), anchors.end(), unsupported), anchors.end());
  return anchors;
}

AnchorMatcher::AnchorMatcher(const CandidateTable& table, const SpectrumStore& spectra, Calibration& calibration)
    : table_(table), spectra_(spectra), calibration_(calibration), unfiltered_(table, spectra) {
  if (table.kind == CandidateKind::PeakGroup) calibration.scans = std::make_shared<dia::RunScans>(spectra);
}

std::vector<std::uint32_t> AnchorMatcher::withSpectra(std::vector<std::uint32_t> rows) const {
  rows.erase(std::remove_if(rows.begin(), rows.end(), [&](auto row) { return spectrumOf(row) < 0; }), rows.end());
  return rows;
}

void AnchorMatcher::fitTolerance(const Anchors& anchors, const std::vector<std::vector<double>>& probes) {
  const FragmentMatcher matcher = unfiltered_.within(calibration_.mobility);
  ToleranceFit errors;
  for (std::size_t i = 0; i < probes.size(); ++i) {
    const Peaks peaks = matcher.peaksOf(anchors[i].row);
    for (const double mz : probes[i]) errors.addIon(mz, peaks);
  }
  const CalibrationOptions& options = calibration_.options;
  std::optional<bool> ppm = options.ppm;
  if (!ppm && (options.tolerance || options.offset)) ppm = true;
  const std::optional<MassTolerance> fitted = errors.fit(ppm);
  MassTolerance& tolerance = calibration_.tolerance;
  tolerance = fitted.value_or(ppm.value_or(true) ? MassTolerance{} : MassTolerance{0.5, 0, false});
  tolerance.width = options.tolerance.value_or(tolerance.width);
  tolerance.offset = options.offset.value_or(tolerance.offset);
  if (!fitted && !options.tolerance) {
    calibration_.warnings.push_back(
        format("The fragments' mass errors show no clear peak, so the tolerance is %g %s. "
               "Set -calibration:tolerance if that does not suit the instrument.",
               tolerance.width, tolerance.ppm ? "ppm" : "Th"));
  }
  calibration_.massErrors = errors.errors(tolerance);
}

void AnchorMatcher::fitInstrument(const Anchors& anchors, bool confident) {
  std::vector<std::vector<double>> probes;
  for (std::size_t i = 0; i < std::min(anchors.size(), kToleranceSpectra); ++i) {
    probes.push_back(probesOf(table_.analytes[table_.candidates[anchors[i].row].analyte], anchors[i].prediction));
  }
  const bool peakGroups = table_.kind == CandidateKind::PeakGroup;
  const CalibrationOptions& options = calibration_.options;
  if (peakGroups && options.mobility && measuresMobility(table_, {}, spectra_)) {
    MobilityFit& mobility = calibration_.mobility;
    mobility.search = kUnfittedMobilitySearch;
    const MassTolerance rough{options.tolerance.value_or(kRoughPpm), options.offset.value_or(0),
                              !options.tolerance || options.ppm.value_or(true)};
    mobility.fitted = confident && fitMobilityWindow(table_, anchors, probes, unfiltered_, rough, mobility);
    if (options.mobilityTolerance != CalibrationOptions().mobilityTolerance) {
      mobility.halfWidth = options.mobilityTolerance;
    }
  }
  fitTolerance(anchors, probes);
  if (!peakGroups || !confident) return;

  const Anchors sample(anchors.begin(), anchors.begin() + static_cast<std::ptrdiff_t>(probes.size()));
  std::vector<double> widths(sample.size());
  traceAnchors(table_, spectra_, calibration_, sample, dia::Detail::Library,
               [&](const auto& group, const auto& elution) { widths[group.position] = elution.ownWidth; });
  widths.erase(std::remove(widths.begin(), widths.end(), 0.0), widths.end());
  if (widths.size() >= kMinAnchors) calibration_.peakWidth = medianOf(widths);
}

void AnchorMatcher::match(Anchors& anchors) const {
  if (table_.kind == CandidateKind::PeakGroup) {
    traceAnchors(table_, spectra_, calibration_, anchors, dia::Detail::EveryIon,
                 [&](const auto& group, const auto& elution) {
                   anchors[group.position].match = dia::summedSpectrum(group, elution);
                 });
  }
  const FragmentMatcher matcher = unfiltered_.within(calibration_.mobility);
  parallelFor(anchors.size(), [&](std::size_t i) {
    Anchor& anchor = anchors[i];
    if (anchor.match.length > 0) return;
    anchor.match = matchIons(*anchor.precursor, anchor.prediction.intensity, matcher.indexedPeaksOf(anchor.row),
                             calibration_.tolerance);
  });
}

}  // namespace neurotopp::calibration
