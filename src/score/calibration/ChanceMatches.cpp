#include "score/calibration/ChanceMatches.h"

#include <cmath>

#include "score/Predictions.h"

namespace neurotopp::calibration {
namespace {

constexpr std::size_t kChanceMatches = 1200;
constexpr std::size_t kMismatchSearch = 200;  // Rows on either side of an anchor's m/z.
constexpr float kHopelessQ = 0.5F;

Anchors mismatchedPsms(const CalibrationInput& input, const Anchors& anchors, const AnchorMatcher& matcher) {
  const CandidateTable& table = input.table;
  const auto mzOf = [&](std::uint32_t row) { return table.analytes[table.candidates[row].analyte].mz; };
  std::vector<std::pair<double, std::uint32_t>> byMz;
  for (const std::uint32_t row : input.rows) {
    if (std::isfinite(mzOf(row))) byMz.emplace_back(mzOf(row), row);
  }
  std::sort(byMz.begin(), byMz.end());

  const std::size_t each = std::clamp<std::size_t>(kChanceMatches / anchors.size(), 1, 6);
  Anchors mismatched;
  for (const Anchor& anchor : anchors) {
    const auto middle = std::lower_bound(byMz.begin(), byMz.end(), std::pair(mzOf(anchor.row), anchor.row));
    std::vector<int> used;
    for (std::ptrdiff_t step = 1; step <= 2 * static_cast<std::ptrdiff_t>(kMismatchSearch); ++step) {
      // Large runs have many rows for each Th, so the steps grow.
      const std::ptrdiff_t distance = step / 2 + step * step * step / 1000;
      const std::ptrdiff_t at = (middle - byMz.begin()) + (step % 2 == 0 ? distance : -distance);
      if (at < 0 || at >= static_cast<std::ptrdiff_t>(byMz.size())) continue;
      // The peptide may be in any spectrum of its own m/z.
      if (!(std::abs(byMz[at].first - mzOf(anchor.row)) > 3)) continue;
      const int spectrum = matcher.spectrumOf(byMz[at].second);
      if (spectrum < 0 || std::find(used.begin(), used.end(), spectrum) != used.end()) continue;
      used.push_back(spectrum);
      mismatched.push_back({byMz[at].second, anchor.precursor, anchor.fold, kUnknown, {}, anchor.prediction});
      if (used.size() == each) break;
    }
    if (mismatched.size() >= kChanceMatches) break;
  }
  return mismatched;
}

Anchors hopelessPeakGroups(const CalibrationInput& input, const RunModel& model, const AnchorMatcher& matcher) {
  const Ranking& ranking = input.ownRanking;
  std::vector<bool> hopeful(input.rows.size());
  for (std::size_t i = 0; i < ranking.positions.size() && ranking.qValues[i] <= kHopelessQ; ++i) {
    hopeful[ranking.positions[i]] = true;
  }
  std::vector<std::uint32_t> rows;
  const std::size_t stride = 1 + input.rows.size() / (2 * kChanceMatches);
  for (std::size_t position = 0; position < hopeful.size(); ++position) {
    const std::uint32_t row = input.rows[position];
    if (!hopeful[position] && candidateHash(input.table, input.table.candidates[row]) % stride == 0)
      rows.push_back(row);
  }
  Anchors hopeless = makeAnchors(input.table, matcher.withSpectra(std::move(rows)), nullptr, 0, kChanceMatches);
  std::vector<const Analyte*> analytes;
  for (const Anchor& one : hopeless) analytes.push_back(&input.table.analytes[input.table.candidates[one.row].analyte]);
  const auto predict = [&](const std::vector<Precursor>& precursors) { return model.predict(precursors); };
  std::vector<Prediction> predictions =
      input.plan != nullptr ? input.plan->predict(analytes, predict) : predict(precursorsOf(hopeless));
  Anchors predicted;
  for (std::size_t i = 0; i < hopeless.size(); ++i) {
    if (predictions[i].valid) predicted.emplace_back(hopeless[i]).prediction = std::move(predictions[i]);
  }
  return predicted;
}

}  // namespace

Anchors chanceMatches(const CalibrationInput& input, const Anchors& anchors, const RunModel& model,
                      const AnchorMatcher& matcher) {
  if (anchors.empty()) return {};
  Anchors matches = input.table.kind == CandidateKind::Psm ? mismatchedPsms(input, anchors, matcher)
                                                           : hopelessPeakGroups(input, model, matcher);
  matcher.match(matches);
  return matches;
}

}  // namespace neurotopp::calibration
