/// @file
/// OpenSWATH's results in SQLite (Röst et al., Nat. Biotechnol. 2014), from OpenMS 2.4 on.
///
/// Each table is scanned once and joined here, so the time is linear whatever indexes the file has. Labels come from
/// PRECURSOR alone: with shifted decoys, a target's PEPTIDE row is marked as a decoy. Only FEATURE_MS2 is changed.
#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "base/Text.h"
#include "io/Sqlite.h"
#include "io/candidates/Formats.h"
#include "io/candidates/TableBuilders.h"
#include "io/candidates/TextCopy.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/base/OutputFile.h"

namespace neurotopp {
namespace {

constexpr std::string_view kOswPrefix = "VAR_NT_";

/// Pairs of a database ID and an index of ours. An ID may recur.
class IdIndex {
 public:
  void add(std::int64_t id, std::uint32_t index) { pairs_.emplace_back(id, index); }
  void sort() { std::sort(pairs_.begin(), pairs_.end()); }

  template <class Visit>
  void forEach(std::int64_t id, Visit visit) const {
    auto pair = std::lower_bound(pairs_.begin(), pairs_.end(), std::pair(id, std::uint32_t{0}));
    for (; pair != pairs_.end() && pair->first == id; ++pair) visit(pair->second);
  }

  /// Follows a mapping table from the column `from`, which holds our IDs, to the column `to`.
  IdIndex through(const SqlDatabase& database, const std::string& table, const std::string& from,
                  const std::string& to) const {
    IdIndex result;
    if (!database.hasTable(table)) return result;
    auto row = database.prepare("SELECT " + from + ", " + to + " FROM " + table);
    while (row.step()) {
      forEach(row.integer(0), [&](std::uint32_t index) { result.add(row.integer(1), index); });
    }
    result.sort();
    return result;
  }

 private:
  std::vector<std::pair<std::int64_t, std::uint32_t>> pairs_;
};

std::string columnOrNull(const SqlDatabase& database, const std::string& table, const std::string& column) {
  return database.hasColumn(table, column) ? column : "NULL";
}

struct OswWriter {
  std::string input;
  std::vector<std::int64_t> rowIds;
  std::vector<Column> ourColumns;  ///< Those that the file already has.

  /// Gives our columns these names, in this order. Renaming the old ones spares rewriting the table for each.
  static void nameColumns(SqlDatabase& database, const std::vector<std::string>& names) {
    const std::string alter = "ALTER TABLE FEATURE_MS2 ";
    std::size_t old = 0;
    for (const std::string& name : database.columns("FEATURE_MS2")) {
      if (!startsWithIgnoreCase(name, kOswPrefix)) continue;
      database.execute(
          format("%sRENAME COLUMN %s TO NT_MOVING_%zu", alter.c_str(), SqlDatabase::quoteName(name).c_str(), old++));
    }
    for (std::size_t i = 0; i < names.size(); ++i) {
      database.execute(alter + (i < old ? format("RENAME COLUMN NT_MOVING_%zu TO ", i) + names[i]
                                        : "ADD COLUMN " + names[i] + " REAL"));
    }
  }

  void operator()(const std::string& path, const CandidateSet& /*read*/, const std::vector<Column>& fresh) const {
    const std::vector<const Column*> columns = mergeColumns(ourColumns, fresh);
    std::vector<std::string> names;
    std::string assignments;
    for (const Column* column : columns) {
      names.push_back(SqlDatabase::quoteName(std::string(kOswPrefix) + toUpper(column->name)));
      assignments += (assignments.empty() ? "" : ", ") + names.back() + " = ?";
    }
    OutputFile output(path);
    {
      auto database = SqlDatabase::write(output.temporaryPath(), path);
      database.copyFrom(SqlDatabase::read(input));
      if (database.hasTable("SCORE_MS2")) {
        logWarning("'" + input +
                   "' is already scored. Its SCORE tables are copied, but are stale: run pyprophet score on '" + path +
                   "'.");
      }
      database.execute("BEGIN");
      nameColumns(database, names);
      if (!columns.empty()) {
        auto update = database.prepare("UPDATE FEATURE_MS2 SET " + assignments + " WHERE rowid = ?");
        for (std::size_t row = 0; row < rowIds.size(); ++row) {
          int index = 0;
          for (const Column* column : columns) update.bind(index++, static_cast<double>(column->values[row]));
          update.bind(index, rowIds[row]);
          update.run();
        }
      }
      auto count = database.prepare("SELECT count(*) FROM FEATURE_MS2");
      if (!count.step() || count.integer(0) != static_cast<std::int64_t>(rowIds.size())) failAsChanged(input);
      count.reset();
      database.execute("COMMIT");
    }
    output.commit();
  }
};

class OswReader {
 public:
  explicit OswReader(const std::string& path) : writer_{path, {}, {}}, builder_("'" + path + "'") {}

  CandidateInput read() && {
    const std::string& path = writer_.input;
    const auto database = SqlDatabase::read(path);
    if (!database.hasTable("FEATURE_MS2")) {
      throw Error(Failure::IncompatibleInput,
                  "'" + path +
                      "' has no table FEATURE_MS2. Give OpenSwathWorkflow's own output: "
                      "PyProphet's reduce, and its merge of scored files, drop that table.");
    }
    if (!database.hasTable("PEPTIDE") && !database.hasTable("COMPOUND")) {
      throw Error(Failure::IncompatibleInput,
                  "'" + path + "' has no table PEPTIDE. Add the columns before PyProphet's subsample, which drops it.");
    }
    const IdIndex precursors = readPrecursors(database);
    readFeatures(database, readScores(database));
    readPeptides(database, precursors);
    readTransitions(database, precursors);
    return {std::move(builder_).finish(), FileType::Osw, std::move(writer_)};
  }

 private:
  /// Returns the rows by feature ID.
  IdIndex readScores(const SqlDatabase& database) {
    std::string engine;
    std::string ours;
    std::size_t scores = 0;
    for (const std::string& name : database.columns("FEATURE_MS2")) {
      if (startsWithIgnoreCase(name, kOswPrefix)) {
        ours += ", " + SqlDatabase::quoteName(name);
        writer_.ourColumns.push_back({toLower(name.substr(kOswPrefix.size())), {}});
      } else if (startsWithIgnoreCase(name, "VAR_")) {
        engine += ", " + SqlDatabase::quoteName(name);
        scores = builder_.addScore(toLower(name)) + 1;
      }
    }
    IdIndex rows;
    auto row = database.prepare("SELECT rowid, FEATURE_ID, " + columnOrNull(database, "FEATURE_MS2", "AREA_INTENSITY") +
                                engine + ours + " FROM FEATURE_MS2 ORDER BY rowid");
    while (row.step()) {
      rows.add(row.integer(1), static_cast<std::uint32_t>(writer_.rowIds.size()));
      writer_.rowIds.push_back(row.integer(0));
      builder_.addPeakGroup().area = row.number(2);
      int field = 3;
      for (std::size_t score = 0; score < scores; ++score) builder_.setScore(score, row.number(field++));
      for (Column& column : writer_.ourColumns) column.values.push_back(static_cast<float>(row.number(field++)));
    }
    rows.sort();
    return rows;
  }

  /// Returns the precursors by their ID.
  IdIndex readPrecursors(const SqlDatabase& database) {
    IdIndex precursors;
    const auto column = [&](const char* name) { return ", " + columnOrNull(database, "PRECURSOR", name); };
    auto row = database.prepare("SELECT ID, PRECURSOR_MZ, CHARGE, DECOY" + column("LIBRARY_DRIFT_TIME") +
                                column("LIBRARY_RT") + column("TRAML_ID") + " FROM PRECURSOR");
    while (row.step()) {
      const auto [entry, isNew] = precursorOfId_.try_emplace(row.integer(0));
      if (!isNew) continue;
      Analyte analyte;
      analyte.libraryId = entry->first;
      analyte.mz = row.number(1);
      analyte.precursor.charge = static_cast<int>(std::clamp<std::int64_t>(row.integer(2), 0, kHighestCharge));
      analyte.decoy = row.integer(3) != 0;
      analyte.libraryMobility = row.number(4);
      analyte.libraryRt = row.number(5);
      analyte.name = row.text(6);
      entry->second = builder_.addPrecursor(std::move(analyte));
      precursors.add(entry->first, entry->second);
    }
    precursors.sort();
    return precursors;
  }

  /// A run with no peak group is left out.
  void readFeatures(const SqlDatabase& database, const IdIndex& rows) {
    std::unordered_map<std::int64_t, std::string> runNames;
    for (auto row = database.prepare("SELECT ID, FILENAME FROM RUN"); row.step();)
      runNames[row.integer(0)] = row.text(1);
    std::unordered_map<std::int64_t, std::uint32_t> runs;
    auto row = database.prepare("SELECT ID, RUN_ID, PRECURSOR_ID, EXP_RT, LEFT_WIDTH, RIGHT_WIDTH, " +
                                columnOrNull(database, "FEATURE", "EXP_IM") + " FROM FEATURE");
    while (row.step()) {
      rows.forEach(row.integer(0), [&](std::uint32_t index) {
        const auto [run, newRun] = runs.try_emplace(row.integer(1), runs.size());
        // Some versions store RUN.ID as a blob, which then equals no RUN_ID.
        if (newRun) builder_.addRun(runNames.size() == 1 ? runNames.begin()->second : runNames[run->first]);
        const auto precursor = precursorOfId_.find(row.integer(2));
        if (precursor == precursorOfId_.end() || !std::isfinite(builder_.precursor(precursor->second).mz))
          failAtMissing("the precursor " + std::to_string(row.integer(2)) + " has peak groups but no m/z in PRECURSOR");
        Candidate& candidate = builder_.peakGroup(index);
        candidate.analyte = precursor->second;
        candidate.run = run->second;
        candidate.rt = row.number(3);
        candidate.leftRt = row.number(4);
        candidate.rightRt = row.number(5);
        candidate.mobility = row.number(6);
      });
    }
    for (std::size_t i = 0; i < builder_.rows(); ++i) {
      const Candidate& candidate = builder_.peakGroup(i);
      if (!std::isfinite(candidate.rt + candidate.leftRt + candidate.rightRt))
        failAtMissing("row " + std::to_string(writer_.rowIds[i]) + " of FEATURE_MS2 has no times in FEATURE");
    }
  }

  void readPeptides(const SqlDatabase& database, const IdIndex& precursors) {
    const IdIndex peptides = precursors.through(database, "PRECURSOR_PEPTIDE_MAPPING", "PRECURSOR_ID", "PEPTIDE_ID");
    if (database.hasTable("PEPTIDE")) {
      for (auto row = database.prepare("SELECT ID, MODIFIED_SEQUENCE, UNMODIFIED_SEQUENCE FROM PEPTIDE"); row.step();) {
        peptides.forEach(row.integer(0), [&](std::uint32_t index) {
          builder_.setPeptide(index, row.text(row.text(1).empty() ? 2 : 1));
        });
      }
    }
    if (database.hasTable("PROTEIN")) {
      const IdIndex proteins = peptides.through(database, "PEPTIDE_PROTEIN_MAPPING", "PEPTIDE_ID", "PROTEIN_ID");
      for (auto row = database.prepare("SELECT ID, PROTEIN_ACCESSION FROM PROTEIN"); row.step();) {
        proteins.forEach(row.integer(0), [&](std::uint32_t index) {
          if (std::string& protein = builder_.precursor(index).protein; protein.empty()) protein = row.text(1);
        });
      }
    }
  }

  void readTransitions(const SqlDatabase& database, const IdIndex& precursors) {
    const IdIndex transitions =
        precursors.through(database, "TRANSITION_PRECURSOR_MAPPING", "PRECURSOR_ID", "TRANSITION_ID");
    auto row =
        database.prepare("SELECT ID, PRODUCT_MZ, LIBRARY_INTENSITY, TYPE, ORDINAL, CHARGE, " +
                         columnOrNull(database, "TRANSITION", "ANNOTATION") + " FROM TRANSITION WHERE DETECTING");
    while (row.step()) {
      transitions.forEach(row.integer(0), [&](std::uint32_t index) {
        std::vector<LibraryFragment>& fragments = builder_.precursor(index).fragments;
        if (fragments.empty()) fragments.reserve(6);
        fragments.push_back({std::to_string(row.integer(0)), std::fmax(row.number(1), 0),
                             static_cast<float>(std::fmax(row.number(2), 0)),
                             transitionIon(row.text(3), row.integer(4), row.integer(5), row.text(6))});
      });
    }
  }

  [[noreturn]] void failAtMissing(const std::string& cause) const {
    throw Error(Failure::InputCorrupt, "'" + writer_.input + "': " + cause +
                                           ". Run OpenSwathWorkflow again, or merge with the run's own library.");
  }

  OswWriter writer_;
  PeakGroupBuilder builder_;
  std::unordered_map<std::int64_t, std::uint32_t> precursorOfId_;
};

}  // namespace

CandidateInput readOsw(const std::string& path) {
  return OswReader(path).read();
}

}  // namespace neurotopp
