#include "score/calibration/Anchoring.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "neurotopp/base/Hash.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/base/Parallel.h"
#include "score/calibration/ToleranceFit.h"

namespace neurotopp::calibration {
namespace {

constexpr std::size_t kToleranceSpectra = 500;
constexpr std::size_t kProbesPerSpectrum = 8;
constexpr std::size_t kMismatches = 1200;
constexpr std::size_t kMismatchSearch = 200;  // Rows on either side of an anchor's m/z.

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

}  // namespace

Anchors makeAnchors(const CandidateTable& table, std::vector<std::uint32_t> rows, const FragmentMatcher& matcher,
                    const RunModel* model, std::uint64_t seed, std::size_t limit) {
  const auto unusable = [&](std::uint32_t row) {
    return matcher.spectrumOf(row) < 0 ||
           (model != nullptr && !table.analytes[table.candidates[row].analyte].problem.empty());
  };
  rows.erase(std::remove_if(rows.begin(), rows.end(), unusable), rows.end());
  std::sort(rows.begin(), rows.end(), [&](auto a, auto b) { return stableHash("", a) < stableHash("", b); });
  rows.resize(std::min(rows.size(), limit));

  std::vector<Precursor> precursors;
  precursors.reserve(rows.size());
  for (const std::uint32_t row : rows) precursors.push_back(table.analytes[table.candidates[row].analyte].precursor);
  std::vector<Prediction> predictions = model != nullptr ? model->predict(precursors) : std::vector<Prediction>();
  predictions.resize(rows.size());
  Anchors anchors;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (model != nullptr && !predictions[i].valid) continue;
    const Candidate& candidate = table.candidates[rows[i]];
    const Precursor& precursor = table.analytes[candidate.analyte].precursor;
    anchors.push_back(
        {rows[i], &precursor, calibrationFold(precursor.peptide, seed), candidate.rt, {}, std::move(predictions[i])});
  }
  return anchors;
}

void chooseTolerance(const CandidateTable& table, const Anchors& anchors, const FragmentMatcher& matcher,
                     Calibration& calibration) {
  ToleranceFit errors;
  for (std::size_t i = 0; i < std::min(anchors.size(), kToleranceSpectra); ++i) {
    const Peaks peaks = matcher.peaksOf(anchors[i].row).peaks;
    const Analyte& analyte = table.analytes[table.candidates[anchors[i].row].analyte];
    for (const double mz : probesOf(analyte, anchors[i].prediction)) errors.addIon(mz, peaks);
  }
  const CalibrationOptions& options = calibration.options;
  std::optional<bool> ppm = options.ppm;
  if (!ppm && (options.tolerance || options.offset)) ppm = true;
  const std::optional<MassTolerance> fitted = errors.fit(ppm);
  MassTolerance& tolerance = calibration.tolerance;
  tolerance = fitted.value_or(ppm.value_or(true) ? MassTolerance{} : MassTolerance{0.5, 0, false});
  tolerance.width = options.tolerance.value_or(tolerance.width);
  tolerance.offset = options.offset.value_or(tolerance.offset);
  if (!fitted && !options.tolerance) {
    calibration.warnings.push_back(
        format("The fragments' mass errors show no clear peak, so the tolerance is %g %s. "
               "Set -calibration:tolerance if that does not suit the instrument.",
               tolerance.width, tolerance.ppm ? "ppm" : "Th"));
  }
  calibration.massErrors = errors.errors(tolerance);
}

void matchAnchors(Anchors& anchors, const FragmentMatcher& matcher, const MassTolerance& tolerance) {
  parallelFor(anchors.size(), [&](std::size_t i) {
    Anchor& anchor = anchors[i];
    anchor.match = matchIons(*anchor.precursor, anchor.prediction.intensity, matcher.peaksOf(anchor.row), tolerance);
  });
}

Anchors mismatchAnchors(const CandidateTable& table, const std::vector<std::uint32_t>& rows, const Anchors& anchors,
                        const FragmentMatcher& matcher, const MassTolerance& tolerance) {
  if (anchors.empty()) return {};
  const auto mzOf = [&](std::uint32_t row) { return table.analytes[table.candidates[row].analyte].mz; };
  std::vector<std::pair<double, std::uint32_t>> byMz;
  for (const std::uint32_t row : rows) {
    if (std::isfinite(mzOf(row))) byMz.emplace_back(mzOf(row), row);
  }
  std::sort(byMz.begin(), byMz.end());

  const std::size_t each = std::clamp<std::size_t>(kMismatches / anchors.size(), 1, 6);
  Anchors mismatched;
  for (const Anchor& anchor : anchors) {
    const Candidate& own = table.candidates[anchor.row];
    // A PSM's peptide may be in any spectrum of its own m/z; a peak group's is in every scan around its peak.
    const auto related = [&](std::uint32_t row) {
      if (table.kind == CandidateKind::Psm) return !(std::abs(mzOf(row) - mzOf(anchor.row)) > 3);
      const double width = own.rightRt - own.leftRt;
      return !(std::abs(table.candidates[row].rt - own.rt) > (std::isfinite(width) ? width : 30));
    };
    const auto middle = std::lower_bound(byMz.begin(), byMz.end(), std::pair(mzOf(anchor.row), anchor.row));
    std::vector<int> used;
    for (std::ptrdiff_t step = 1; step <= 2 * static_cast<std::ptrdiff_t>(kMismatchSearch); ++step) {
      // Large runs have many rows for each Th, so the steps grow.
      const std::ptrdiff_t distance = step / 2 + step * step * step / 1000;
      const std::ptrdiff_t at = (middle - byMz.begin()) + (step % 2 == 0 ? distance : -distance);
      if (at < 0 || at >= static_cast<std::ptrdiff_t>(byMz.size()) || related(byMz[at].second)) continue;
      const int spectrum = matcher.spectrumOf(byMz[at].second);
      if (spectrum < 0 || std::find(used.begin(), used.end(), spectrum) != used.end()) continue;
      used.push_back(spectrum);
      mismatched.push_back({byMz[at].second, anchor.precursor, anchor.fold, kUnknown, {}, anchor.prediction});
      if (used.size() == each) break;
    }
    if (mismatched.size() >= kMismatches) break;
  }
  matchAnchors(mismatched, matcher, tolerance);
  return mismatched;
}

}  // namespace neurotopp::calibration
