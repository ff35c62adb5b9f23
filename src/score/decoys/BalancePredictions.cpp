#include <unordered_map>

#include "neurotopp/base/Log.h"
#include "neurotopp/score/DecoyCheck.h"
#include "score/Predictions.h"
#include "score/decoys/AssayPairs.h"
#include "score/decoys/Borrowing.h"
#include "score/decoys/SampleChecks.h"

namespace neurotopp {

std::string balancePredictions(const CandidateTable& table, std::vector<Prediction>& predictions) {
  if (table.kind != CandidateKind::PeakGroup || predictions.size() != table.analytes.size()) return "";
  AssayPairs pairs;
  std::unordered_map<std::uint64_t, std::size_t> targets;
  for (std::size_t a = 0; a < predictions.size(); ++a) {
    if (!predictions[a].valid) continue;
    pairs.add(table.analytes[a]);
    if (!table.analytes[a].decoy) targets.emplace(precursorHash(table.analytes[a].precursor), a);
  }
  pairs.pair();
  std::size_t copies = 0;
  for (std::size_t a = 0; a < predictions.size(); ++a) {
    const auto original = predictions[a].valid ? pairs.originalOf(table.analytes[a]) : std::nullopt;
    if (!original) continue;
    ++copies;
    const Prediction& target = predictions[targets.at(precursorHash(original->target))];
    if (original->ions) borrowIons(table.analytes[a].precursor, target, predictions[a]);
    if (original->retention) predictions[a].irt = target.irt;
  }
  std::string done;
  if (copies > 0)
    done = format("The decoys copy their targets' assays, so %zu take their target's prediction too.", copies);
  if (unevenIons(table.analytes, predictions).empty()) return done;
  for (std::size_t a = 0; a < predictions.size(); ++a) {
    if (predictions[a].valid) rankByAssay(table.analytes[a], predictions[a]);
  }
  return done + (done.empty() ? "" : " ") + "For both labels, predicted intensities are put in the library's order.";
}

}  // namespace neurotopp
