#include "score/RowScorer.h"

#include <algorithm>

#include "neurotopp/base/Log.h"
#include "score/calibration/IonLikelihood.h"
#include "score/dia/SummedSpectrum.h"

namespace neurotopp {
namespace {

class ScoringPass {
 public:
  ScoringPass(const Gathering& rows, const std::vector<const RowScorer*>& scorers)
      : rows_(rows),
        run_(rows.run),
        scorers_(scorers),
        progress_("Scoring", run_.rows.size()),
        seen_(run_.rows.size()) {
    for (const RowScorer* scorer : scorers) {
      values_.emplace_back(scorer->columns(run_.table.kind).size(), std::vector<float>(run_.rows.size(), NAN));
      (scorer->needsTraces() ? tracing_ : singleScans_) = true;
    }
    matching_ = !run_.predictions.empty() && run_.calibration != nullptr && run_.calibration->likelihood;
  }

  std::vector<ColumnValues> run() && {
    if (rows_.traces) scoreTraces();
    if (matching_ && singleScans_) scoreSingleScans();
    for (std::size_t s = 0; s < scorers_.size(); ++s) scorers_[s]->finish(run_, values_[s]);
    return std::move(values_);
  }

 private:
  RowEvidence predicted(std::uint32_t position) const {
    const std::uint32_t analyte = dia::candidateAt(run_, position).analyte;
    if (!matching_ || !run_.predictions[analyte].valid) return {position};
    const Peptide& peptide = run_.table.analytes[analyte].precursor.peptide;
    return {position, &run_.predictions[analyte], calibrationFold(peptide, run_.calibration->options.seed)};
  }

  void setMatch(RowEvidence& row, const SpectrumMatch& match) const {
    row.match = &match;
    row.logRatio = run_.calibration->likelihood->logRatio(match, *row.prediction, row.fold);
  }

  void score(const std::vector<RowEvidence>& batch) {
    for (std::size_t s = 0; s < scorers_.size(); ++s) scorers_[s]->score(rows_, batch, values_[s]);
    for (const RowEvidence& row : batch) seen_[row.position] = 1;
    progress_.advance(batch.size());
  }

  std::vector<std::uint32_t> unseen() const {
    std::vector<std::uint32_t> positions;
    for (std::uint32_t position = 0; position < seen_.size(); ++position) {
      if (seen_[position] == 0) positions.push_back(position);
    }
    return positions;
  }

  void scoreTraces() {
    dia::Extraction extraction = rows_.firstPass->statistics().extraction();
    extraction.precursors = tracing_;
    rows_.traces->stream(unseen(), extraction, [&](const std::vector<dia::GroupTraces>& groups) {
      std::vector<dia::Elution> elutions(groups.size());
      std::vector<SpectrumMatch> matches(groups.size());
      std::vector<RowEvidence> batch;
      for (std::size_t i = 0; i < groups.size(); ++i) {
        RowEvidence& row = batch.emplace_back(predicted(groups[i].position));
        elutions[i] = dia::measureElution(groups[i], extraction.peakWidth);
        row.traces = &groups[i];
        row.elution = &elutions[i];
        if (row.prediction == nullptr) continue;
        matches[i] = dia::summedSpectrum(groups[i], elutions[i]);
        setMatch(row, matches[i]);
      }
      score(batch);
    });
  }

  /// All PSMs, and the peak groups with too few scans for traces.
  void scoreSingleScans() {
    const std::vector<std::uint32_t> positions = unseen();
    if (positions.empty()) return;
    const FragmentMatcher matcher = FragmentMatcher(run_.table, *run_.spectra).within(run_.calibration->mobility);
    if (!run_.calibration->fragmentsPredicted) {
      for (const std::uint32_t position : positions) {
        if (matcher.spectrumOf(run_.rows[position]) >= 0) score({predicted(position)});
      }
      return;
    }
    matcher.forEachMatch(run_, positions, [&](std::uint32_t position, const auto& match, const auto& peaks) {
      RowEvidence row = predicted(position);
      setMatch(row, match);
      row.peaks = &peaks;
      score({row});
    });
  }

  const Gathering& rows_;
  const RunEvidence& run_;
  const std::vector<const RowScorer*>& scorers_;
  Progress progress_;
  std::vector<std::uint8_t> seen_;
  std::vector<ColumnValues> values_;
  bool tracing_ = false;
  bool singleScans_ = false;
  bool matching_ = false;
};

}  // namespace

Gathering::Gathering(const RunEvidence& evidence, const CoelutionOptions& options,
                     const ChromatogramStore* chromatograms, const dia::PeakStatistics* known)
    : run(evidence) {
  if (run.table.kind != CandidateKind::PeakGroup) return;
  traces = dia::openTraces(run, options, chromatograms);
  firstPass = std::make_unique<dia::FirstPass>(run, *traces, known);
}

std::vector<ColumnValues> scoreRows(const Gathering& rows, const std::vector<const RowScorer*>& scorers) {
  return ScoringPass(rows, scorers).run();
}

}  // namespace neurotopp
