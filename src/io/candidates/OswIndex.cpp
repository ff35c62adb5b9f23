#include "io/candidates/OswIndex.h"

#include <algorithm>
#include <optional>
#include <tuple>
#include <unordered_map>

#include "base/Text.h"
#include "io/candidates/IdIndex.h"
#include "neurotopp/base/Error.h"

namespace neurotopp {
namespace {

constexpr std::size_t kSpansSortedAtOnce = std::size_t{1} << 20U;
constexpr std::size_t kSpansInPage = 4096;

/// A row of FEATURE.
struct FeatureRow {
  std::int64_t row;
  std::int64_t run;
  std::optional<std::uint32_t> precursor;
};

}  // namespace

/// Gathers the rows of one table into spans, and those into pages.
class OswIndex::Writer {
 public:
  Writer(OswIndex& index, std::string table) : index_(index), table_(std::move(table)) {}

  void add(std::int64_t row, std::uint32_t precursor, std::int64_t run = 0) {
    std::vector<Span>& spans = byRun_[run];
    if (!spans.empty() && spans.back().precursor == precursor && row > spans.back().firstRow &&
        row - 1 == spans.back().firstRow + (spans.back().rows - 1)) {
      ++spans.back().rows;
      return;
    }
    spans.push_back({row, 1, precursor});
    if (++held_ == kSpansSortedAtOnce) flush();
  }

  void flush() {
    for (auto& [run, spans] : byRun_) {
      std::sort(spans.begin(), spans.end(), [](const Span& a, const Span& b) { return a.precursor < b.precursor; });
      for (std::size_t first = 0; first < spans.size(); first += kSpansInPage) {
        const std::vector<Span> page(&spans[first], spans.data() + std::min(first + kSpansInPage, spans.size()));
        index_.pages_[{table_, run}].push_back({index_.spans_.size(), static_cast<std::uint32_t>(page.size()),
                                                page.front().precursor, page.back().precursor});
        index_.spans_.append(page);
      }
    }
    byRun_.clear();
    held_ = 0;
  }

 private:
  OswIndex& index_;
  std::string table_;
  std::map<std::int64_t, std::vector<Span>> byRun_;
  std::size_t held_ = 0;
};

OswIndex::OswIndex(const SqlDatabase& database, const std::string& path) {
  const IdIndex precursors = indexPrecursors(database);
  indexTable(database, "PRECURSOR", "ID", precursors);
  {
    const IdIndex peptides =
        indexTable(database, "PRECURSOR_PEPTIDE_MAPPING", "PRECURSOR_ID", precursors, "PEPTIDE_ID");
    indexTable(database, "PEPTIDE", "ID", peptides);
    indexTable(database, "PROTEIN", "ID",
               indexTable(database, "PEPTIDE_PROTEIN_MAPPING", "PEPTIDE_ID", peptides, "PROTEIN_ID"));
  }
  indexTable(database, "TRANSITION", "ID",
             indexTable(database, "TRANSITION_PRECURSOR_MAPPING", "PRECURSOR_ID", precursors, "TRANSITION_ID"));
  if (!indexFeatures(database, precursors)) {
    throw Error(Failure::InputCorrupt, "'" + path +
                                           "': not every row of FEATURE_MS2 has one feature and one precursor. Run "
                                           "OpenSwathWorkflow again, or merge with the run's own library.");
  }
  if (runs_.empty())
    throw Error(Failure::InputEmpty, "'" + path + "' holds no peak group. Check the search that wrote it.");
}

IdIndex OswIndex::indexPrecursors(const SqlDatabase& database) {
  for (auto row = database.prepare("SELECT PRECURSOR_MZ, ID FROM PRECURSOR WHERE PRECURSOR_MZ IS NOT NULL");
       row.step();)
    precursors_.push_back({row.number(0), row.integer(1)});
  precursors_.shrink_to_fit();
  std::sort(precursors_.begin(), precursors_.end(),
            [](const Precursor& a, const Precursor& b) { return std::tie(a.mz, a.id) < std::tie(b.mz, b.id); });
  IdIndex places;
  for (std::uint32_t place = 0; place < precursors_.size(); ++place) places.add(precursors_[place].id, place);
  places.sort();
  return places;
}

IdIndex OswIndex::indexTable(const SqlDatabase& database, const std::string& table, const std::string& key,
                             const IdIndex& ids, const std::string& next) {
  IdIndex byNext;
  if (!database.hasTable(table)) return byNext;
  Writer writer(*this, table);
  auto row = database.prepare("SELECT rowid, " + key + (next.empty() ? "" : ", " + next) + " FROM " + table);
  while (row.step()) {
    ids.forEach(row.integer(1), [&](std::uint32_t precursor) {
      writer.add(row.integer(0), precursor);
      if (!next.empty()) byNext.add(row.integer(2), precursor);
    });
  }
  writer.flush();
  byNext.sort();
  return byNext;
}

/// The two tables are read side by side, and a row waits only until its partner comes. OpenSWATH and PyProphet write
/// both in one order, so hardly any does.
bool OswIndex::indexFeatures(const SqlDatabase& database, const IdIndex& precursors) {
  Writer featureWriter(*this, "FEATURE");
  Writer scoreWriter(*this, "FEATURE_MS2");
  std::unordered_map<std::int64_t, std::size_t> placeOfRun;
  std::unordered_map<std::int64_t, FeatureRow> waiting;
  auto feature = database.prepare("SELECT rowid, ID, RUN_ID, PRECURSOR_ID FROM FEATURE ORDER BY rowid");
  for (auto score = database.prepare("SELECT rowid, FEATURE_ID FROM FEATURE_MS2 ORDER BY rowid"); score.step();) {
    const std::int64_t wanted = score.integer(1);
    std::optional<FeatureRow> found;
    if (const auto early = waiting.extract(wanted)) found = early.mapped();
    while (!found) {
      if (!feature.step()) return false;
      FeatureRow next{feature.integer(0), feature.integer(2), {}};
      precursors.forEach(feature.integer(3), [&](std::uint32_t precursor) { next.precursor = precursor; });
      if (feature.integer(1) == wanted) {
        found = next;
      } else {
        waiting.emplace(feature.integer(1), next);
      }
    }
    if (!found->precursor) return false;
    featureWriter.add(found->row, *found->precursor, found->run);
    scoreWriter.add(score.integer(0), *found->precursor, found->run);
    const auto [place, isNew] = placeOfRun.try_emplace(found->run, runs_.size());
    if (isNew) runs_.push_back({found->run, 0});
    ++runs_[place->second].peakGroups;
  }
  featureWriter.flush();
  scoreWriter.flush();
  return true;
}

void OswIndex::forEachSpan(const std::string& table, std::size_t run, std::size_t first, std::size_t last,
                           const std::function<void(const Span&)>& visit) const {
  const auto pages = pages_.find({table, startsWith(table, "FEATURE") ? runs_[run].id : 0});
  if (pages == pages_.end()) return;
  for (const Page& page : pages->second) {
    if (page.lastPrecursor < first || page.firstPrecursor >= last) continue;
    std::uint64_t offset = page.offset;
    for (const Span& span : spans_.take<Span>(offset, page.spans)) {
      if (span.precursor >= first && span.precursor < last) visit(span);
    }
  }
}

}  // namespace neurotopp
