#include <algorithm>
#include <utility>

#include "io/candidates/Osw.h"

namespace neurotopp {
namespace {

constexpr std::size_t kPrecursorsPerPart = 50'000;

/// A sample goes by a hash, because targets and decoys often take turns in the IDs.
bool isInSample(std::int64_t id, int oneIn) {
  const auto hash = static_cast<std::uint32_t>(static_cast<std::uint64_t>(std::abs(id % 1000003)) * 2654435761U);
  return oneIn <= 1 || (hash >> 12U) % oneIn == 0;
}

}  // namespace

OswSlices::OswSlices(std::string path) : path_(std::move(path)), database_(openOsw(path_)), index_(database_, path_) {
  // Otherwise every span of rows locks the file anew.
  database_.execute("BEGIN");
  const auto nameOf = oswRunNames(database_);
  for (const OswIndex::Run& run : index_.runs()) runs_.push_back(nameOf(run.id));
}

std::vector<OswSlice> OswSlices::cutByCounts(const std::vector<std::uint32_t>& counts, std::size_t run,
                                             std::size_t rows) const {
  std::vector<OswSlice> slices = {{run}};
  std::size_t held = 0;
  double lastMz = 0;
  for (std::size_t place = 0; place < counts.size(); ++place) {
    if (counts[place] == 0) continue;
    const double mz = index_.precursors()[place].mz;
    if (held > 0 && held >= rows && mz != lastMz) {
      slices.back().highMz = mz;
      slices.push_back({run, mz});
      held = 0;
    }
    held += counts[place];
    lastMz = mz;
  }
  return slices;
}

std::vector<OswSlice> OswSlices::cut(std::size_t run, std::size_t rows) const {
  std::vector<std::uint32_t> counts(index_.precursors().size());
  index_.forEachSpan("FEATURE_MS2", run, 0, counts.size(),
                     [&](const OswIndex::Span& span) { counts[span.precursor] += span.rows; });
  return cutByCounts(counts, run, rows);
}

OswFilter OswSlices::select(const OswSlice& slice) const {
  const std::vector<OswIndex::Precursor>& all = index_.precursors();
  const auto placeOf = [&](double mz) {
    return static_cast<std::size_t>(
        std::partition_point(all.begin(), all.end(), [&](const auto& precursor) { return precursor.mz < mz; }) -
        all.begin());
  };
  const std::size_t first = placeOf(slice.lowMz);
  std::vector<bool> taken(placeOf(slice.highMz) - first);
  for (std::size_t i = 0; i < taken.size(); ++i) {
    const std::int64_t id = all[first + i].id;
    taken[i] = isInSample(id, slice.oneIn) || std::binary_search(slice.besides.begin(), slice.besides.end(), id);
  }
  return [this, run = slice.run, first, taken](const std::string& table) {
    std::vector<RowRange> ranges;
    index_.forEachSpan(table, run, first, first + taken.size(), [&](const OswIndex::Span& span) {
      if (taken[span.precursor - first]) ranges.push_back({span.firstRow, span.firstRow + (span.rows - 1)});
    });
    return ranges;
  };
}

OswPart OswSlices::read(const OswSlice& slice, OswContent content) const {
  FixedFinder finder = finder_;
  return readOswPart(database_, path_, select(slice), finder, content);
}

void OswSlices::forEachPrecursor(const std::function<void(Analyte&)>& visit) {
  finder_ = FixedFinder(MassSource::Library);
  for (const OswSlice& slice :
       cutByCounts(std::vector<std::uint32_t>(index_.precursors().size(), 1), 0, kPrecursorsPerPart)) {
    OswPart part = readOswPart(database_, path_, select(slice), finder_, OswContent::Library);
    for (Analyte& analyte : part.candidates.table.libraryOnly) visit(analyte);
  }
  finder_.logStates();
  finder_.warnOfMisfits("'" + path_ + "'");
}

}  // namespace neurotopp
