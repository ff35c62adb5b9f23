#include "score/calibration/RetentionBias.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_map>

#include "base/TargetDecoy.h"
#include "neurotopp/base/Log.h"
#include "score/Predictions.h"

namespace neurotopp::calibration {
namespace {

constexpr std::size_t kComparedPrecursors = 12000;
constexpr std::size_t kFewestOfEitherLabel = 100;
constexpr double kToleratedBias = 0.012;
constexpr double kBiasErrors = 3;

}  // namespace

std::string retentionBias(const CalibrationInput& input, const RunModel& model, const RetentionFit& fit,
                          std::uint64_t seed) {
  const CandidateTable& table = input.table;
  if (input.plan == nullptr || table.kind != CandidateKind::PeakGroup || fit.expectedIrt.empty()) return "";
  const std::vector<std::uint32_t>& winners = input.ownRanking.winners;
  const std::vector<std::uint32_t> lower(winners.begin() + static_cast<std::ptrdiff_t>(winners.size() / 2),
                                         winners.end());
  std::vector<const Analyte*> analytes;
  std::unordered_map<std::uint32_t, std::size_t> slots;
  for (const std::uint32_t a : sampleOfAnalytes(table, analytesOf(table, lower), kComparedPrecursors, 0)) {
    slots[a] = analytes.size();
    analytes.push_back(&table.analytes[a]);
  }
  const std::vector<Prediction> predictions =
      input.plan->predict(analytes, [&](const auto& precursors) { return model.predictElution(precursors); });

  std::vector<double> sums(analytes.size());
  std::vector<int> counts(analytes.size());
  for (const std::uint32_t row : input.rows) {
    const Candidate& candidate = table.candidates[row];
    const auto slot = slots.find(candidate.analyte);
    if (slot == slots.end() || !predictions[slot->second].valid) continue;
    const int fold = calibrationFold(table.analytes[candidate.analyte].precursor.peptide, seed);
    sums[slot->second] += std::abs(predictions[slot->second].irt - fit.expectedIrt[fold](candidate.rt));
    ++counts[slot->second];
  }
  std::array<std::vector<float>, 2> distances;
  for (std::size_t i = 0; i < analytes.size(); ++i) {
    if (counts[i] > 0) distances[analytes[i]->decoy ? 1 : 0].push_back(static_cast<float>(sums[i] / counts[i]));
  }
  auto& [targets, decoys] = distances;
  if (std::min(targets.size(), decoys.size()) < kFewestOfEitherLabel) return "";
  std::sort(decoys.begin(), decoys.end());
  const double nearer = 1 - aucOf(targets, decoys);
  if (nearer - 0.5 <= std::max(kToleratedBias, kBiasErrors * aucError(targets.size(), decoys.size()))) return "";
  return format(
      "among %zu poorly ranked precursors, a target is nearer its predicted RT than a decoy in %.1f %% of pairs",
      targets.size() + decoys.size(), 100 * nearer);
}

}  // namespace neurotopp::calibration
