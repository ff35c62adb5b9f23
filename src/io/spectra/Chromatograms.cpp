#include "neurotopp/io/Chromatograms.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "io/ScratchFile.h"
#include "io/pairing/PeakGroupFit.h"
#include "io/pairing/RunMatching.h"
#include "io/spectra/Records.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {
namespace {

/// OpenSwathWorkflow compresses times to 0.05 s. Real runs' own traces correlate at 0.94 or more, replicates' at 0.84
/// or less.
constexpr TraceAccuracy kTraceAccuracy{0.06, 0.88};
constexpr double kProductMzError = 0.02;

class StoredTraces : public ChromatogramStore {
 public:
  explicit StoredTraces(const std::string& path) : path_(path) {
    readRecords(path, RecordKind::Chromatogram, [&](const Record& record) {
      const Peaks& points = record.points;
      const auto finite = [](const std::vector<float>& values) {
        return std::all_of(values.begin(), values.end(), [](float value) { return std::isfinite(value); });
      };
      if (!finite(points.mz) || !finite(points.intensity) || !std::is_sorted(points.mz.begin(), points.mz.end())) {
        throw Error(Failure::InputCorrupt,
                    "'" + path + "': the chromatogram '" + record.info.nativeId +
                        "' has times out of order or values that are not finite. Extract it again.");
      }
      slots_[record.info.nativeId] = {file_.size(), points.mz.size(), record.productMz};
      file_.append(points.mz);
      file_.append(points.intensity);
    });
    if (slots_.empty()) {
      throw Error(Failure::InputEmpty,
                  "'" + path + "' holds no chromatogram. If it holds spectra, give it as -spectra.");
    }
  }

  Chromatogram trace(const std::string& nativeId) const override {
    const auto found = slots_.find(nativeId);
    if (found == slots_.end()) return {};
    std::uint64_t offset = found->second.offset;
    Chromatogram trace;
    trace.rt = file_.take(offset, found->second.count);
    trace.intensity = file_.take(offset, found->second.count);
    return trace;
  }

  RunFit fit(const CandidateTable& table, std::size_t run) const {
    std::vector<std::uint32_t> traced;
    std::size_t named = 0;
    const std::vector<std::uint32_t> rows = rowsOfRun(table, run);
    for (const std::uint32_t row : rows) {
      const auto& fragments = table.analytes[table.candidates[row].analyte].fragments;
      const auto found = fragments.empty() ? slots_.end() : slots_.find(fragments[0].nativeId);
      if (found == slots_.end()) continue;
      ++named;
      const double productMz = found->second.productMz;
      const bool comparable = productMz > 0 && fragments[0].mz > 0 && fragments[0].intensity > 0;
      if (!comparable || std::abs(productMz - fragments[0].mz) < kProductMzError) traced.push_back(row);
    }
    if (2 * traced.size() <= named) {
      return {
          0,
          format(
              "it has traces with the transition names of %zu of %zu peak groups, and for %zu of these the m/z agrees, "
              "so it was not extracted with this library",
              named, rows.size(), traced.size()),
          ""};
    }
    RunFit fit =
        fitPeakGroups(table, traced, sameRunName(table.runs[run], path_), kTraceAccuracy,
                      [&](const Candidate& candidate) { return summedTrace(table.analytes[candidate.analyte]); });
    if (10 * traced.size() < 9 * rows.size())
      fit.warning = format("it has traces for only %zu of %zu peak groups", traced.size(), rows.size());
    return fit;
  }

 private:
  struct Slot {
    std::uint64_t offset;
    std::size_t count;
    double productMz;
  };

  Chromatogram summedTrace(const Analyte& analyte) const {
    Chromatogram sum = trace(analyte.fragments[0].nativeId);
    for (std::size_t f = 1; f < analyte.fragments.size(); ++f) {
      const Chromatogram next = trace(analyte.fragments[f].nativeId);
      if (next.rt.size() != sum.rt.size()) continue;
      for (std::size_t i = 0; i < sum.rt.size(); ++i) sum.intensity[i] += next.intensity[i];
    }
    return sum;
  }

  std::string path_;
  ScratchFile file_;
  std::unordered_map<std::string, Slot> slots_;
};

}  // namespace

std::shared_ptr<const ChromatogramStore> ChromatogramStore::read(const std::string& path) {
  return std::make_shared<StoredTraces>(path);
}

std::string precursorTraceId(const Analyte& analyte, int isotope) {
  return (analyte.libraryId < 0 ? analyte.name : std::to_string(analyte.libraryId)) + "_Precursor_i" +
         std::to_string(isotope);
}

std::vector<std::size_t> matchChromatograms(const CandidateTable& table, const std::vector<std::string>& paths) {
  return matchRunsToFiles(table.runs, paths, [&](const std::string& path) -> FitOfRun {
    return [&table, traces = std::make_shared<StoredTraces>(path)](std::size_t run) { return traces->fit(table, run); };
  });
}

std::shared_ptr<const ChromatogramStore> openChromatograms(const CandidateTable& table, std::size_t run,
                                                           const std::string& path) {
  auto traces = std::make_shared<StoredTraces>(path);
  requireFit(traces->fit(table, run), table.runs[run], path);
  return traces;
}

}  // namespace neurotopp
