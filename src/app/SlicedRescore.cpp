#include "app/SlicedRescore.h"

#include <utility>

#include "app/OswSamples.h"
#include "app/StudyOutputs.h"
#include "base/Blocks.h"
#include "base/Heap.h"
#include "io/candidates/Formats.h"
#include "io/pairing/Pairing.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/io/FileType.h"
#include "score/Predictions.h"
#include "score/RunScorer.h"

namespace neurotopp {
namespace {

bool isLargeOsw(const RescoreOptions& options) {
  if (options.returnColumns || options.spectra.empty() || !options.outTable.empty() ||
      !options.candidates.library.empty() || fileTypeOf(options.in) != FileType::Osw) {
    return false;
  }
  const SqlDatabase database = openOsw(options.in);
  auto rows = database.prepare("SELECT max((SELECT count(*) FROM FEATURE_MS2), 5 * (SELECT count(*) FROM PRECURSOR))");
  return rows.step() && static_cast<std::size_t>(rows.integer(0)) > options.rowsAtOnce;
}

/// About `rows` in each, and cut between two isolation windows, since a window's peak groups compete for its signal.
std::vector<OswSlice> cutAtBorders(const OswSlices& osw, std::size_t run, std::size_t rows,
                                   const std::vector<double>& borders) {
  constexpr std::size_t kSteps = 8;
  const std::vector<OswSlice> steps = osw.cut(run, rows / kSteps);
  std::vector<OswSlice> slices = {{run}};
  for (std::size_t i = 0, held = 0; i + 1 < steps.size(); ++i, ++held) {
    const auto border = std::upper_bound(borders.begin(), borders.end(), steps[i].lowMz);
    const bool crosses = border != borders.end() && *border <= steps[i].highMz;
    if (held < (crosses ? kSteps / 2 : 8 * kSteps)) continue;
    slices.back().highMz = crosses ? *border : steps[i].highMz;
    slices.push_back({run, slices.back().highMz});
    held = 0;
  }
  return slices;
}

class SlicedScoring {
 public:
  explicit SlicedScoring(RescoreJob& job) : job_(job), options_(job.options()) {}

  std::optional<RescoreResult> run() {
    if (!options_.out.empty()) checkOutputName(options_.out, FileType::Osw, "'" + options_.in + "'");
    std::vector<std::size_t> files;
    inParallel({[&] { files = prepare(); }, [&] { job_.readSingleSpectraFile(); }});
    if (files.empty()) return {};
    for (std::size_t run = 0; run < files.size(); ++run) {
      const std::string& path = options_.spectra[files[run]];
      logInfo(format("Run %zu of %zu: %s, %zu rows", run + 1, files.size(), path.c_str(), osw_->rowsOf(run)));
      if (osw_->rowsOf(run) <= options_.rowsAtOnce) {
        scoreWhole(run, path);
      } else {
        scoreInSlices(run, path);
      }
    }
    return job_.finish([&] {
      if (copy_) copy_->commit();
      if (options_.outStore.empty()) return;
      writeStore(options_.outStore, library(), job_.plan(), job_.source()->model(), job_.conditions());
    });
  }

 private:
  DecoyPlan::Library library() {
    return [this](const auto& visit) { osw_->forEachPrecursor(visit); };
  }

  /// Returns each run's file. None if runs share their spectra: they are then one run, and must be held together.
  std::vector<std::size_t> prepare() {
    osw_.emplace(options_.in);
    CandidateSet sample = sampleOfEachRun(*osw_);
    const auto read = [&](const std::string& path) { return job_.spectraFiles()->look(path); };
    std::vector<std::size_t> files = matchRunsToSpectra(sample, options_.spectra, read);
    if (files.size() < osw_->runs().size()) return {};
    for (std::size_t run = 0; run < files.size(); ++run) rowsInAll_ += osw_->rowsOf(run);
    const auto plan = [&] {
      job_.plan(CandidateKind::PeakGroup, [&](const PredictionSource* source) { return DecoyPlan(library(), source); });
    };
    const auto copy = [&] {
      if (!options_.out.empty()) copy_.emplace(options_.in, options_.out);
    };
    inParallel({plan, copy});
    // Reading the spectra takes longer than all this.
    if (files.size() == 1 && osw_->rowsOf(0) > options_.rowsAtOnce) onlySample_ = learningSample(0);
    return files;
  }

  CandidateSet learningSample(std::size_t run) const { return sampleToLearnFrom(*osw_, run, options_.rowsAtOnce / 4); }

  std::optional<RunSignal> open(CandidateSet& rows, const std::string& path) {
    return job_.openRun([&] {
      const auto spectra = job_.spectraFiles()->take(path);
      pairRun(rows, 0, *spectra, path);
      return RunSignal{spectra};
    });
  }

  void keep(const OswPart& part, const std::vector<Column>& columns) {
    job_.addValues(part.candidates.table, columns, rowsInAll_);
    if (copy_) copy_->set(part.rows, columns);
  }

  void skip(const OswPart& part) {
    job_.addSkipped(part.candidates.table, allRows(part.candidates.table));
    keep(part, job_.neutralColumns(part.rows.ids.size()));
  }

  void scoreWhole(std::size_t run, const std::string& path) {
    OswPart part = osw_->read({run});
    const std::optional<RunSignal> signal = open(part.candidates, path);
    if (!signal) return skip(part);
    const CandidateTable& table = part.candidates.table;
    const RunScores scores =
        scoreRun(table, allRows(table), *signal, job_.source(), job_.scoring(runName(path), *signal), &job_.plan());
    job_.addRun(runName(path), scores);
    keep(part, scores.columns);
  }

  void scoreInSlices(std::size_t run, const std::string& path) {
    CandidateSet sample = onlySample_ ? *std::exchange(onlySample_, {}) : learningSample(run);
    const std::optional<RunSignal> signal = open(sample, path);
    if (!signal) {
      for (const OswSlice& slice : osw_->cut(run, options_.rowsAtOnce / 2)) skip(osw_->read(slice));
      return;
    }
    ScoringJob scoring =
        planJob(CandidateKind::PeakGroup, job_.source(), job_.scoring(runName(path), *signal), job_.plan());
    scoring.signal = *signal;
    const auto slices = cutAtBorders(*osw_, run, options_.rowsAtOnce / 2, windowBorders(*signal->spectra));
    std::optional<RunScorer> scorer;
    OswPart next;
    inParallel({[&] { scorer.emplace(std::move(scoring), sample.table, allRows(sample.table)); },
                [&] { next = osw_->read(slices.front()); }});
    logInfo(format("  Learned from %zu rows; scoring in %zu slices", sample.table.candidates.size(), slices.size()));
    Progress progress("Scoring the slices", slices.size());
    // While one slice is scored, the one before is written and the next is read.
    OswPart done;
    std::vector<Column> columns;
    for (std::size_t s = 0; s < slices.size(); ++s) {
      OswPart part = std::exchange(next, {});
      std::vector<Column> own;
      const auto score = [&] { own = scorer->score(part.candidates.table, allRows(part.candidates.table)); };
      const auto writeAndRead = [&] {
        if (s > 0) keep(std::exchange(done, {}), columns);
        if (s + 1 < slices.size()) next = osw_->read(slices[s + 1]);
      };
      inParallel({score, writeAndRead});
      done = std::move(part);
      columns = std::move(own);
      if (done.rows.ids.size() > options_.rowsAtOnce) returnFreedMemory();
      progress.advance();
    }
    keep(done, columns);
    job_.addRun(runName(path), scorer->finish());
  }

  RescoreJob& job_;
  const RescoreOptions& options_;
  std::optional<OswSlices> osw_;
  std::size_t rowsInAll_ = 0;
  std::optional<OswCopy> copy_;
  std::optional<CandidateSet> onlySample_;
};

}  // namespace

std::optional<RescoreResult> rescoreInSlices(RescoreJob& job) {
  return isLargeOsw(job.options()) ? SlicedScoring(job).run() : std::nullopt;
}

}  // namespace neurotopp
