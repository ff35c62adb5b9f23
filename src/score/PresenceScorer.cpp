#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <unordered_map>

#include "chem/Isoleucine.h"
#include "neurotopp/score/Calibration.h"
#include "neurotopp/score/FragmentScorers.h"
#include "score/FragmentMatch.h"
#include "score/calibration/IonLikelihood.h"

namespace neurotopp {
namespace {

enum PresenceColumn : std::uint8_t { kAll, kB, kY, kLikelihood, kSeen, kMissing, kUnexpected, kGap };

struct IonCounts {
  float predicted = 0;
  float seen = 0;

  float share() const { return predicted > 0 ? seen / predicted : 0; }
};

/// Separate searches report as many decoys as targets for nearly every spectrum.
bool searchedSeparately(const RunEvidence& run) {
  std::unordered_map<std::uint32_t, int> excess;
  for (const std::uint32_t row : run.rows) excess[run.table.candidates[row].group] += run.table.isDecoy(row) ? -1 : 1;
  const auto even = std::count_if(excess.begin(), excess.end(), [](const auto& group) { return group.second == 0; });
  return static_cast<double>(even) > 0.7 * static_cast<double>(excess.size());
}

/// Each PSM's lead over the best other peptide of its spectrum.
///
/// After separate searches, targets are compared with targets and decoys with decoys. Otherwise true targets would push
/// down the decoys of their spectra, which an FDR estimate without competition counts on.
std::vector<float> gapsOf(const RunEvidence& run, const std::vector<float>& scores) {
  const bool separate = searchedSeparately(run);
  const auto contest = [&](std::size_t position) {
    const std::uint32_t row = run.rows[position];
    return std::pair(run.table.candidates[row].group, separate && run.table.isDecoy(row));
  };
  const auto peptideOf = [&](std::size_t position) {
    const Analyte& analyte = run.table.analytes[run.table.candidates[run.rows[position]].analyte];
    return withIsoleucineAsLeucine(analyte.precursor.peptide.sequence);
  };
  std::vector<std::size_t> order;
  for (std::size_t position = 0; position < scores.size(); ++position) {
    if (!std::isnan(scores[position])) order.push_back(position);
  }
  std::sort(order.begin(), order.end(), [&](auto a, auto b) {
    return std::tuple(contest(a), -scores[a], a) < std::tuple(contest(b), -scores[b], b);
  });
  std::vector<float> gaps(scores.size(), std::numeric_limits<float>::quiet_NaN());
  for (auto first = order.begin(); first != order.end();) {
    const auto last = std::find_if(first, order.end(), [&](auto p) { return contest(p) != contest(*first); });
    const std::string leader = peptideOf(*first);
    const auto next = std::find_if(first, last, [&](auto p) { return peptideOf(p) != leader; });
    for (auto p = first; next != last && p != last; ++p) {
      gaps[*p] = scores[*p] - scores[peptideOf(*p) == leader ? *next : *first];
    }
    first = last;
  }
  return gaps;
}

}  // namespace

std::vector<ColumnInfo> PresenceScorer::columns(CandidateKind kind) const {
  std::vector<ColumnInfo> columns{
      {"frag_score", "Alpha-Frag's score_frag: the share of the ions predicted present that the spectrum shows."},
      {"frag_score_b", "score_frag of the b ions."},
      {"frag_score_y", "score_frag of the y ions."},
      {"frag_likelihood",
       "How much likelier the peaks found and missed are if the peptide is there than by chance: asinh(log ratio / "
       "8)."},
      {"frag_seen", "ln(1 + ions predicted and seen).", 0, true},
      {"frag_missing", "ln(1 + ions predicted and not seen).", 2, true},
      {"frag_unexpected", "ln(1 + ions seen and not predicted).", 0, true}};
  if (kind == CandidateKind::Psm) {
    columns.push_back(
        {"frag_gap", "frag_likelihood less that of the spectrum's best other peptide; 0 if it has none."});
  }
  return columns;
}

std::vector<std::vector<float>> PresenceScorer::score(const RunEvidence& run) const {
  std::vector<std::vector<float>> values(columns(run.table.kind).size(),
                                         std::vector<float>(run.rows.size(), std::numeric_limits<float>::quiet_NaN()));
  const Calibration& calibration = *run.calibration;
  const FragmentMatcher matcher(run.table, *run.spectra, calibration.options.mobilityTolerance);
  matcher.forEachMatch(
      run, "Scoring fragment presence", [&](std::size_t at, const auto& match, const auto& prediction) {
        IonCounts b;
        IonCounts y;
        float unexpected = 0;
        for (const IonMatch& ion : match.ions) {
          const float seen = ion.intensity > 0 ? 1 : 0;
          IonCounts& counts = ion.ion.series == Series::B ? b : y;
          if (prediction.presence[ion.index] > 0.5F) {
            counts = {counts.predicted + 1, counts.seen + seen};
          } else {
            unexpected += seen;
          }
        }
        const IonCounts all{b.predicted + y.predicted, b.seen + y.seen};
        const Peptide& peptide = run.table.analytes[run.table.candidates[run.rows[at]].analyte].precursor.peptide;
        const int fold = calibrationFold(peptide, calibration.options.seed);
        values[kAll][at] = all.share();
        values[kB][at] = b.share();
        values[kY][at] = y.share();
        values[kLikelihood][at] = IonLikelihood::column(calibration.likelihood->logRatio(match, prediction, fold));
        values[kSeen][at] = std::log1p(all.seen);
        values[kMissing][at] = std::log1p(all.predicted - all.seen);
        values[kUnexpected][at] = std::log1p(unexpected);
      });
  if (run.table.kind == CandidateKind::Psm) values[kGap] = gapsOf(run, values[kLikelihood]);
  return values;
}

}  // namespace neurotopp
