#include "score/KindScorer.h"

#include <algorithm>
#include <numeric>

#include "neurotopp/base/Log.h"
#include "score/Predictions.h"

namespace neurotopp {
namespace {

std::vector<Prediction> predictRows(const CandidateTable& table, const std::vector<std::uint32_t>& rows,
                                    const DecoyPlan& plan, const std::optional<calibration::RunModel>& model) {
  if (!model) return {};
  const std::vector<std::uint32_t> indices = analytesOf(table, rows);
  std::vector<const Analyte*> analytes;
  analytes.reserve(indices.size());
  for (const std::uint32_t a : indices) analytes.push_back(&table.analytes[a]);
  std::vector<Prediction> own =
      plan.predict(analytes, [&](const auto& precursors) { return model->predict(precursors); });
  std::vector<Prediction> predictions(table.analytes.size());
  for (std::size_t i = 0; i < own.size(); ++i) predictions[indices[i]] = std::move(own[i]);
  return predictions;
}

/// Positions among `rows`. Candidates that compete or share scans stay together where they can.
std::vector<std::vector<std::uint32_t>> blocksOf(const CandidateTable& table, const std::vector<std::uint32_t>& rows,
                                                 const SpectrumStore* spectra) {
  std::vector<std::uint32_t> order(rows.size());
  std::iota(order.begin(), order.end(), 0);
  if (rows.size() <= kBlockRows) return {order};
  const bool psms = table.kind == CandidateKind::Psm;
  const auto placeOf = [&](std::uint32_t position) {
    const Candidate& candidate = table.candidates[rows[position]];
    return psms ? candidate.spectrum : std::fmax(table.analytes[candidate.analyte].mz, 0);
  };
  std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return placeOf(a) < placeOf(b); });
  const std::vector<double> borders = psms || spectra == nullptr ? std::vector<double>() : windowBorders(*spectra);
  const auto windowOf = [&](std::uint32_t p) { return std::upper_bound(borders.begin(), borders.end(), placeOf(p)); };
  std::vector<std::vector<std::uint32_t>> blocks(1);
  for (const std::uint32_t position : order) {
    const std::vector<std::uint32_t>& last = blocks.back();
    if (last.size() >= kBlockRows / 2 && placeOf(last.back()) != placeOf(position) &&
        (borders.empty() || windowOf(last.back()) != windowOf(position) || last.size() >= 4 * kBlockRows)) {
      blocks.emplace_back();
    }
    blocks.back().push_back(position);
  }
  for (std::vector<std::uint32_t>& block : blocks) std::sort(block.begin(), block.end());
  return blocks;
}

}  // namespace

struct KindScorer::Block {
  Block(const KindScorer& scorer, const CandidateTable& table, std::vector<std::uint32_t> own)
      : rows(std::move(own)),
        predictions(predictRows(table, rows, scorer.job_.plan, scorer.fitted_.model)),
        run{table,
            rows,
            scorer.kind_.spectra.get(),
            predictions,
            scorer.fitted_.calibration.tolerance,
            scorer.job_.options.device,
            scorer.job_.options.calibration.seed,
            scorer.kind_.spectra ? &scorer.fitted_.calibration : nullptr},
        gathering(run, scorer.job_.options.coelution, scorer.job_.signal.chromatograms.get(),
                  scorer.statistics_ ? &*scorer.statistics_ : nullptr) {}

  std::vector<std::uint32_t> rows;
  std::vector<Prediction> predictions;
  RunEvidence run;
  Gathering gathering;
};

std::vector<double> windowBorders(const SpectrumStore& spectra) {
  std::vector<double> borders;
  const std::vector<IsolationWindow>& windows = spectra.windows();
  for (std::size_t w = 1; w < windows.size(); ++w) borders.push_back((windows[w - 1].high + windows[w].low) / 2);
  std::sort(borders.begin(), borders.end());
  return borders;
}

KindScorer::KindScorer(const ScoringJob& job, ScanKind kind, const CandidateTable& table,
                       const std::vector<std::uint32_t>& rows, const calibration::Ranking& runRanking)
    : job_(job), kind_(std::move(kind)) {
  if (!kind_.name.empty()) logInfo(format(" Scans of one kind: %s, %zu rows", kind_.name.c_str(), rows.size()));
  if (kind_.spectra) calibrate(table, rows, runRanking);
  learned_ = std::make_unique<Block>(*this, table, learningRows(table, rows));
  if (const auto& firstPass = learned_->gathering.firstPass) {
    statistics_ = firstPass->statistics();
    logInfo(format("  Peak width: %.1f s at half height, with %zu convincing peak groups", statistics_->peakWidth,
                   firstPass->convincingGroups()));
    if (statistics_->transmission.fitted()) logInfo("  Staggered windows: corrected for their transmission");
  }
  for (const ScorerEntry* entry : job.scorers)
    scorers_.push_back(entry->make(learned_->gathering, job.options.coelution));
  if (job.options.observer) job.options.observer(kind_.name, learned_->run);
}

KindScorer::~KindScorer() = default;

void KindScorer::calibrate(const CandidateTable& table, const std::vector<std::uint32_t>& rows,
                           const calibration::Ranking& runRanking) {
  // Peak groups in such scans still have their library's fragments.
  const bool libraryOnly = !kind_.predictable && table.kind == CandidateKind::PeakGroup;
  if (!kind_.predictable && job_.source != nullptr) {
    logWarning(
        format("%zu rows are from ETD, ECD or photodissociation scans, whose ions the model does not predict. "
               "Their presence and intensity columns are neutral.",
               rows.size()));
  }
  CalibrationOptions options = job_.options.calibration;
  options.retention = options.retention && job_.plan.usesRetention();
  fitted_ = calibration::fitRun({table, rows, runRanking.among(rows), runRanking, *kind_.spectra,
                                 libraryOnly ? nullptr : job_.source, &job_.plan, kind_.predictable || libraryOnly},
                                options);
  for (const auto& [name, value] : fitted_.calibration.describe())
    logInfo(format("  %s: %s", name.c_str(), value.c_str()));
  for (const std::string& warning : fitted_.calibration.warnings) logWarning(warning);
}

std::vector<std::uint32_t> KindScorer::learningRows(const CandidateTable& table,
                                                    const std::vector<std::uint32_t>& rows) const {
  if (rows.size() <= kBlockRows) return rows;
  constexpr std::size_t kConfidentSample = 6000;
  std::vector<bool> taken(table.analytes.size());
  const auto take = [&](const std::vector<std::uint32_t>& from, std::size_t count) {
    for (const std::uint32_t a : sampleOfAnalytes(table, analytesOf(table, from), count, 0)) taken[a] = true;
  };
  take(fitted_.calibration.confident, kConfidentSample);
  if (table.kind == CandidateKind::PeakGroup) take(rows, job_.options.coelution.maxTrainingGroups / 2);
  std::vector<std::uint32_t> sample;
  std::copy_if(rows.begin(), rows.end(), std::back_inserter(sample),
               [&](auto row) { return taken[table.candidates[row].analyte]; });
  return sample;
}

std::vector<ColumnValues> KindScorer::score(const CandidateTable& table, const std::vector<std::uint32_t>& rows) {
  std::vector<const RowScorer*> scorers;
  std::vector<ColumnValues> values;
  for (const auto& scorer : scorers_) scorers.push_back(scorer.get());
  if (const auto learned = std::move(learned_); learned && &learned->run.table == &table && learned->rows == rows) {
    return scoreRows(learned->gathering, scorers);
  }
  values.reserve(scorers.size());
  for (const RowScorer* scorer : scorers)
    values.emplace_back(scorer->columns(table.kind).size(), std::vector<float>(rows.size()));
  for (const std::vector<std::uint32_t>& positions : blocksOf(table, rows, kind_.spectra.get())) {
    const Block block(*this, table, rowsAt(rows, positions));
    const std::vector<ColumnValues> own = scoreRows(block.gathering, scorers);
    for (std::size_t s = 0; s < own.size(); ++s) {
      for (std::size_t c = 0; c < own[s].size(); ++c) {
        for (std::size_t i = 0; i < positions.size(); ++i) values[s][c][positions[i]] = own[s][c][i];
      }
    }
  }
  return values;
}

std::string KindScorer::whyNot(std::size_t scorer, const CandidateTable& table, std::uint32_t row) const {
  if (scorers_[scorer]->needsTraces()) return "no traces";
  const Analyte& analyte = table.analytes[table.candidates[row].analyte];
  if (!analyte.problem.empty()) return analyte.problem;
  if (job_.source == nullptr) return "library fragments do not match the sequences";
  if (table.kind == CandidateKind::Psm && table.candidates[row].spectrum < 0) return "no spectrum";
  if (!kind_.predictable) return "no b and y ions in this kind of scan";
  const std::string unsupported = job_.source->model().whyUnsupported(analyte.precursor);
  return unsupported.empty() ? "no spectrum" : unsupported;
}

}  // namespace neurotopp
