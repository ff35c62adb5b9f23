#include "neurotopp/app/Rescore.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "app/PredictionTable.h"
#include "app/RescoreReport.h"
#include "app/ScorerSet.h"
#include "base/SerialKernels.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/base/Parallel.h"
#include "neurotopp/io/Chromatograms.h"
#include "neurotopp/io/FileType.h"
#include "neurotopp/score/DecoyCheck.h"
#include "neurotopp/score/FragmentScorers.h"
#include "score/Predictions.h"

namespace neurotopp {
namespace {

void checkSources(const RescoreOptions& options) {
  if (options.spectra.empty() && options.chromatograms.empty()) {
    throw Error(Failure::MissingParameters, std::string("Scoring needs the run: give -spectra") +
                                                (options.scores == Scores::Coelution ? " or -chrom." : "."));
  }
  if (!options.chromatograms.empty() && (!options.spectra.empty() || options.scores != Scores::Coelution)) {
    throw Error(Failure::IllegalParameters,
                "-chrom takes the place of -spectra, and serves co-elution alone. Prefer -spectra, which holds more.");
  }
}

std::string tallyText(const RowTally& tally) {
  return format("%zu targets and %zu decoys", tally.targets, tally.decoys);
}

class RescoreJob {
 public:
  explicit RescoreJob(const RescoreOptions& options)
      : options_(options), file_(CandidateFile::open(options.in, options.candidates)) {
    if (!options.out.empty()) file_->checkOutput(options.out);
    if (options.chromatograms.empty()) {
      predictor_ = Predictor::load(options.model, options.device, options.precision);
      logInfo("Model: " + predictor_->description());
      if (options.calibration.profile) requireProfile(*predictor_, *options.calibration.profile);
    }
    groups_ = applicableScores(options.scores, table().kind, predictor_ ? &*predictor_ : nullptr);
    if (predictor_) checkLibrary();
  }

  RescoreResult run() {
    const bool traces = !options_.chromatograms.empty();
    const std::vector<std::string>& paths = traces ? options_.chromatograms : options_.spectra;
    const std::vector<std::size_t> files = traces ? matchChromatograms(table(), paths) : file_->matchRuns(paths);
    const std::vector<std::vector<std::uint32_t>> rows = rowsByRun(table());
    ColumnSheet sheet(table(), groups_, options_.extraColumns);
    for (std::size_t run = 0; run < rows.size(); ++run) {
      if (rows[run].empty()) continue;
      const std::string& path = paths[files[run]];
      logInfo(format("Run %zu of %zu: %s, %zu rows", run + 1, rows.size(), path.c_str(), rows[run].size()));
      if (const std::optional<RunSources> sources = openRun(run, path)) {
        scoreRun(runName(path), *sources, rows[run], sheet);
      } else {
        for (const std::uint32_t row : rows[run]) sheet.count(row, "run skipped");
      }
    }
    const std::vector<ColumnInfo> infos = sheet.infos();
    const bool blank = sheet.blank();
    RescoreResult result = std::move(sheet).take();
    if (blank) refuse(result);
    writeOutputs(result, infos);
    return result;
  }

 private:
  struct RunSources {
    std::shared_ptr<const SpectrumStore> spectra;
    std::shared_ptr<const ChromatogramStore> chromatograms;
  };

  const CandidateTable& table() const { return file_->table(); }

  /// Where the sequence cannot score decoys as it scores targets, it is not used at all.
  void checkLibrary() {
    const auto isCompound = [](const Analyte& analyte) { return analyte.problem == "compound"; };
    useSequences_ = !std::all_of(table().analytes.begin(), table().analytes.end(), isCompound);
    const std::string problem = checkDecoys(table()).problem;
    if (problem.empty()) return;
    if (groups_.back() != Scores::Coelution) throw Error(Failure::IncompatibleInput, options_.in + ": " + problem);
    logWarning(problem + " Only the library's traces are scored.");
    useSequences_ = false;
  }

  std::optional<RunSources> openRun(std::size_t run, const std::string& path) {
    try {
      if (options_.chromatograms.empty()) return RunSources{file_->openRun(run), nullptr};
      return RunSources{nullptr, openChromatograms(table(), run, path)};
    } catch (const Error& error) {
      if (!options_.skipBadRuns || error.failure() == Failure::CannotWrite) throw;
      logWarning(std::string(error.what()) + " The rows of this run keep neutral values.");
      return {};
    }
  }

  CalibratedRun calibrate(const SpectrumStore& spectra, const std::vector<std::uint32_t>& rows) {
    CalibratedRun run =
        calibrateRun(table(), rows, spectra, useSequences_ ? &*predictor_ : nullptr, options_.calibration);
    for (const auto& [name, value] : run.calibration.describe())
      logInfo(format("  %s: %s", name.c_str(), value.c_str()));
    for (const std::string& warning : run.calibration.warnings) logWarning(warning);
    if (useSequences_) {
      if (const std::string done = balancePredictions(table(), run.predictions); !done.empty()) logInfo("  " + done);
    }
    if (!firstConditions_) firstConditions_ = run.calibration.conditions;
    return run;
  }

  void scoreRun(const std::string& name, const RunSources& sources, const std::vector<std::uint32_t>& rows,
                ColumnSheet& sheet) {
    const CalibratedRun calibrated = sources.spectra ? calibrate(*sources.spectra, rows) : CalibratedRun();
    const RunEvidence evidence{table(),
                               rows,
                               sources.spectra.get(),
                               calibrated.predictions,
                               calibrated.calibration.tolerance,
                               options_.device,
                               options_.calibration.seed,
                               sources.spectra ? &calibrated.calibration : nullptr};
    const CoelutionScorer coelution(options_.coelution, sources.chromatograms);
    const PresenceScorer presence;
    const SpectrumScorer spectrum;
    std::vector<std::optional<Scores>> unscored(rows.size());
    for (const Scores group : groups_) {
      const Scorer* scorer = &coelution;
      if (group == Scores::Presence) scorer = &presence;
      if (group == Scores::Spectrum) scorer = &spectrum;
      const std::vector<bool> known = sheet.fill(scorer->columns(table().kind), scorer->score(evidence), rows);
      for (std::size_t i = 0; i < rows.size(); ++i) {
        if (!known[i] && !unscored[i]) unscored[i] = group;
      }
    }
    for (std::size_t i = 0; i < rows.size(); ++i)
      sheet.count(rows[i], unscored[i] ? whyNot(*unscored[i], rows[i]) : "");
    if (!options_.outReport.empty()) {
      report_.addRun(name, evidence, groups_.back() == Scores::Coelution ? &coelution : nullptr);
    }
  }

  std::string whyNot(Scores group, std::uint32_t row) const {
    if (group == Scores::Coelution) return "no traces";
    const Analyte& analyte = table().analytes[table().candidates[row].analyte];
    if (!analyte.problem.empty()) return analyte.problem;
    if (!useSequences_) return "library fragments do not match the sequences";
    if (table().kind == CandidateKind::Psm && table().candidates[row].spectrum < 0) return "no spectrum";
    const std::string unsupported = predictor_->whyUnsupported(analyte.precursor);
    return unsupported.empty() ? "no spectrum" : unsupported;
  }

  [[noreturn]] void refuse(const RescoreResult& result) const {
    std::string reasons;
    bool compounds = false;
    for (const RowTally& tally : result.neutral) {
      reasons +=
          format("%s%s (%zu)", reasons.empty() ? ": " : ", ", tally.reason.c_str(), tally.targets + tally.decoys);
      compounds = compounds || tally.reason == "compound";
    }
    throw Error(Failure::IncompatibleInput,
                "No row of " + options_.in + " can be scored" + reasons + "." +
                    (compounds ? " Compounds have no sequence to predict from; XICCoelutionScorer scores them." : ""));
  }

  void writeOutputs(const RescoreResult& result, const std::vector<ColumnInfo>& infos) {
    if (!options_.out.empty()) file_->write(options_.out, result.columns);
    if (!options_.outTable.empty() && predictor_) {
      const bool presence = options_.scores == Scores::Presence || !predictor_->outputs().intensity;
      PredictionTable predictions(options_.outTable, *predictor_, presence ? Scores::Presence : Scores::Spectrum);
      predictions.add(table(), firstConditions_.value_or(Conditions()));
      predictions.commit();
    }
    for (const RowTally& tally : result.neutral) {
      logWarning("Kept with neutral values: " + tallyText(tally) + " (" + tally.reason + ").");
    }
    if (!options_.outReport.empty()) {
      report_.write(options_, predictor_ ? predictor_->description() : "", table(), infos, result);
    }
    logInfo("Scored " + tallyText(result.scored) + format(" of %zu rows.", table().candidates.size()));
    if (!options_.out.empty()) logInfo(format("Wrote %zu columns to %s.", infos.size(), options_.out.c_str()));
    if (!options_.outReport.empty()) logInfo("The report is " + options_.outReport + ".");
  }

  const RescoreOptions& options_;
  RescoreReport report_;  // Before the file, so that it hears the warnings of reading it.
  std::unique_ptr<CandidateFile> file_;
  std::optional<Predictor> predictor_;
  std::vector<Scores> groups_;
  bool useSequences_ = true;
  std::optional<Conditions> firstConditions_;
};

}  // namespace

RescoreResult rescore(const RescoreOptions& options) {
  checkSources(options);
  const SerialKernels serial;
  return RescoreJob(options).run();
}

}  // namespace neurotopp
