#include <algorithm>
#include <utility>

#include "io/candidates/Osw.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {
namespace {

constexpr std::size_t kPrecursorsPerPart = 50'000;

/// A table's rows belong to the precursors of the parent's rows whose `id` equals their `key`. `next` is their own
/// `id`.
struct OswLink {
  const char* table;
  const char* key;
  const char* parent;
  const char* next;
};

constexpr OswLink kOswLinks[] = {{"PRECURSOR_PEPTIDE_MAPPING", "PRECURSOR_ID", "PRECURSOR", "PEPTIDE_ID"},
                                 {"PEPTIDE", "ID", "PRECURSOR_PEPTIDE_MAPPING", "ID"},
                                 {"PEPTIDE_PROTEIN_MAPPING", "PEPTIDE_ID", "PRECURSOR_PEPTIDE_MAPPING", "PROTEIN_ID"},
                                 {"PROTEIN", "ID", "PEPTIDE_PROTEIN_MAPPING", "ID"},
                                 {"TRANSITION_PRECURSOR_MAPPING", "PRECURSOR_ID", "PRECURSOR", "TRANSITION_ID"},
                                 {"TRANSITION", "ID", "TRANSITION_PRECURSOR_MAPPING", "ID"},
                                 {"FEATURE", "PRECURSOR_ID", "PRECURSOR", "ID"},
                                 {"FEATURE_MS2", "FEATURE_ID", "FEATURE", "FEATURE_ID"}};

bool holdsFeatures(const std::string& table) {
  return table == "FEATURE" || table == "FEATURE_MS2";
}

}  // namespace

/// For each table T, the temporary nt_T lists its rows by run and precursor m/z. The library's rows have the run 0.
OswSlices::OswSlices(std::string path) : path_(std::move(path)), database_(openOsw(path_)) {
  database_.execute("PRAGMA temp_store = FILE; PRAGMA temp.journal_mode = OFF; CREATE TEMP TABLE nt_bounds(low, high)");
  const auto index = [&](const char* table, const std::string& select) {
    database_.execute(
        format("CREATE TEMP TABLE nt_%s(run INT, mz REAL, sample INT, row INT, id INT);"
               "INSERT INTO nt_%s %s; CREATE INDEX temp.nt_%s_slice ON nt_%s(run, mz, sample, row)",
               table, table, select.c_str(), table, table));
  };
  // A sample goes by a hash, because targets and decoys often take turns in the IDs.
  index("PRECURSOR",
        "SELECT 0, PRECURSOR_MZ, (abs(ID % 1000003) * 2654435761 % 4294967296) >> 12, rowid, ID FROM PRECURSOR "
        "WHERE PRECURSOR_MZ IS NOT NULL");
  for (const auto& [table, key, parent, next] : kOswLinks) {
    const bool present = database_.hasTable(table);
    index(table, !present ? "SELECT * FROM nt_PRECURSOR WHERE 0"
                          : format("SELECT %s, p.mz, p.sample, t.rowid, t.%s FROM %s t JOIN nt_%s p ON p.id = t.%s",
                                   std::string(table) == "FEATURE" ? "t.RUN_ID" : "p.run", next, table, parent, key));
  }
  const auto nameOf = oswRunNames(database_);
  std::int64_t rows = 0;
  for (auto run = database_.prepare("SELECT run, count(*) FROM nt_FEATURE_MS2 GROUP BY run ORDER BY min(row)");
       run.step();) {
    runIds_.push_back(run.integer(0));
    runs_.push_back(nameOf(run.integer(0)));
    rowsOfRun_.push_back(run.integer(1));
    rows += run.integer(1);
  }
  auto all = database_.prepare("SELECT count(*) FROM FEATURE_MS2");
  if (!all.step() || all.integer(0) != rows) {
    throw Error(Failure::InputCorrupt, "'" + path_ +
                                           "': not every row of FEATURE_MS2 has one feature and one precursor. Run "
                                           "OpenSwathWorkflow again, or merge with the run's own library.");
  }
  if (rows == 0)
    throw Error(Failure::InputEmpty, "'" + path_ + "' holds no peak group. Check the search that wrote it.");
}

std::vector<OswSlice> OswSlices::cutIndex(const std::string& table, std::size_t run, std::size_t rows) const {
  auto counts = database_.prepare("SELECT mz, count(*) FROM nt_" + table + " WHERE run = ? GROUP BY mz ORDER BY mz");
  counts.bind(0, holdsFeatures(table) ? runIds_[run] : 0);
  std::vector<OswSlice> slices = {{run}};
  for (std::size_t held = 0; counts.step(); held += counts.integer(1)) {
    if (held == 0 || held < rows) continue;
    slices.back().highMz = counts.number(0);
    slices.push_back({run, counts.number(0)});
    held = 0;
  }
  return slices;
}

std::vector<OswSlice> OswSlices::cut(std::size_t run, std::size_t rows) const {
  return cutIndex("FEATURE_MS2", run, rows);
}

OswFilter OswSlices::select(const OswSlice& slice) {
  // The bounds go through a table, because text would round them.
  database_.execute("DELETE FROM nt_bounds");
  database_.prepare("INSERT INTO nt_bounds VALUES (?, ?)").run(slice.lowMz, slice.highMz);
  return [this, slice](const std::string& table) {
    return format(
        "rowid IN (SELECT row FROM nt_%s WHERE run = %lld AND mz >= (SELECT low FROM nt_bounds) AND "
        "mz < (SELECT high FROM nt_bounds) AND sample %% %d = 0)",
        table.c_str(), static_cast<long long>(holdsFeatures(table) ? runIds_[slice.run] : 0), std::max(slice.oneIn, 1));
  };
}

OswPart OswSlices::read(const OswSlice& slice) {
  FixedFinder finder = finder_;
  return readOswPart(database_, path_, select(slice), finder);
}

void OswSlices::forEachPrecursor(const std::function<void(Analyte&)>& visit) {
  finder_ = FixedFinder(MassSource::Library);
  for (const OswSlice& slice : cutIndex("PRECURSOR", 0, kPrecursorsPerPart)) {
    OswPart part = readOswPart(database_, path_, select(slice), finder_, false);
    for (Analyte& analyte : part.candidates.table.libraryOnly) visit(analyte);
  }
  finder_.logStates();
  finder_.warnOfMisfits("'" + path_ + "'");
}

}  // namespace neurotopp
