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

/// A row of TYPE, ORDINAL, CHARGE and ANNOTATION, from the column `first` on.
std::optional<Ion> transitionIon(const SqlStatement& row, int first) {
  const std::string_view type = row.text(first);
  const std::string_view annotation = row.text(first + 3);
  const std::int64_t ordinal = row.integer(first + 1);
  const std::int64_t charge = std::max<std::int64_t>(row.integer(first + 2), 1);
  const bool loss = contains(annotation.substr(0, annotation.find('/')), "-");
  if (loss || (type != "b" && type != "y") || ordinal < 1 || ordinal > kMaxParsedLength)
    return annotatedIon(annotation);
  if (charge > kMaxFragmentCharge) return std::nullopt;
  return Ion{type == "b" ? Series::B : Series::Y, static_cast<int>(ordinal), static_cast<int>(charge), false};
}

class OswFile : public PeakGroupFile {
 public:
  explicit OswFile(const std::string& path) : PeakGroupFile(path, FileType::Osw) {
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
    const IdIndex precursors = readFeatures(database, readScores(database));
    readPrecursors(database, precursors);
    readPeptides(database, precursors);
    readTransitions(database, precursors);
    finishPeakGroups();
  }

 private:
  /// Returns the rows by feature ID.
  IdIndex readScores(const SqlDatabase& database) {
    std::string engine;
    std::string ours;
    for (const std::string& name : database.columns("FEATURE_MS2")) {
      if (startsWithIgnoreCase(name, kOswPrefix)) {
        ours += ", " + SqlDatabase::quoteName(name);
        ourColumns_.push_back({toLower(name.substr(kOswPrefix.size())), {}});
      } else if (startsWithIgnoreCase(name, "VAR_")) {
        engine += ", " + SqlDatabase::quoteName(name);
        table_.engineScores.push_back({toLower(name), {}});
      }
    }
    IdIndex rows;
    auto row = database.prepare("SELECT rowid, FEATURE_ID, " + columnOrNull(database, "FEATURE_MS2", "AREA_INTENSITY") +
                                engine + ours + " FROM FEATURE_MS2 ORDER BY rowid");
    while (row.step()) {
      rows.add(row.integer(1), static_cast<std::uint32_t>(rowIds_.size()));
      rowIds_.push_back(row.integer(0));
      table_.candidates.emplace_back().area = row.number(2);
      int field = 3;
      for (Column& column : table_.engineScores) column.values.push_back(static_cast<float>(row.number(field++)));
      for (Column& column : ourColumns_) column.values.push_back(static_cast<float>(row.number(field++)));
    }
    rows.sort();
    return rows;
  }

  /// Returns the analytes by precursor ID. A run or a precursor with no peak group is left out.
  IdIndex readFeatures(const SqlDatabase& database, const IdIndex& rows) {
    std::unordered_map<std::int64_t, std::string> runNames;
    for (auto row = database.prepare("SELECT ID, FILENAME FROM RUN"); row.step();)
      runNames[row.integer(0)] = row.text(1);
    std::unordered_map<std::int64_t, std::uint32_t> runs;
    std::unordered_map<std::int64_t, std::uint32_t> analytes;
    IdIndex precursors;
    auto row = database.prepare("SELECT ID, RUN_ID, PRECURSOR_ID, EXP_RT, LEFT_WIDTH, RIGHT_WIDTH, " +
                                columnOrNull(database, "FEATURE", "EXP_IM") + " FROM FEATURE");
    while (row.step()) {
      rows.forEach(row.integer(0), [&](std::uint32_t index) {
        const auto [run, newRun] = runs.try_emplace(row.integer(1), runs.size());
        // Some versions store RUN.ID as a blob, which then equals no RUN_ID.
        if (newRun) table_.runs.push_back(runNames.size() == 1 ? runNames.begin()->second : runNames[run->first]);
        const auto [analyte, newAnalyte] = analytes.try_emplace(row.integer(2), analytes.size());
        if (newAnalyte) {
          table_.analytes.emplace_back().libraryId = analyte->first;
          precursors.add(analyte->first, analyte->second);
        }
        Candidate& candidate = table_.candidates[index];
        candidate.analyte = analyte->second;
        candidate.run = run->second;
        candidate.rt = row.number(3);
        candidate.leftRt = row.number(4);
        candidate.rightRt = row.number(5);
        if (row.number(6) > 0) candidate.mobility = row.number(6);
      });
    }
    for (std::size_t i = 0; i < rowIds_.size(); ++i) {
      const Candidate& candidate = table_.candidates[i];
      if (!std::isfinite(candidate.rt + candidate.leftRt + candidate.rightRt))
        failAtMissing("row " + std::to_string(rowIds_[i]) + " of FEATURE_MS2 has no times in FEATURE");
    }
    precursors.sort();
    return precursors;
  }

  void readPrecursors(const SqlDatabase& database, const IdIndex& precursors) {
    std::vector<double> mobilities(table_.analytes.size(), kUnknown);
    auto row = database.prepare("SELECT ID, PRECURSOR_MZ, CHARGE, DECOY, " +
                                columnOrNull(database, "PRECURSOR", "LIBRARY_DRIFT_TIME") + " FROM PRECURSOR");
    while (row.step()) {
      precursors.forEach(row.integer(0), [&](std::uint32_t index) {
        Analyte& analyte = table_.analytes[index];
        analyte.mz = row.number(1);
        analyte.precursor.charge = static_cast<int>(std::clamp<std::int64_t>(row.integer(2), 0, 100));
        analyte.decoy = row.integer(3) != 0;
        if (row.number(4) > 0) mobilities[index] = row.number(4);
      });
    }
    for (Candidate& candidate : table_.candidates) {
      const Analyte& analyte = table_.analytes[candidate.analyte];
      if (!std::isfinite(analyte.mz))
        failAtMissing("the precursor " + std::to_string(analyte.libraryId) +
                      " has peak groups but no m/z in PRECURSOR");
      if (std::isnan(candidate.mobility)) candidate.mobility = mobilities[candidate.analyte];
    }
  }

  void readPeptides(const SqlDatabase& database, const IdIndex& precursors) {
    const auto unread = [](const Analyte& analyte) {
      return analyte.problem.empty() && analyte.precursor.peptide.sequence.empty();
    };
    const IdIndex peptides = precursors.through(database, "PRECURSOR_PEPTIDE_MAPPING", "PRECURSOR_ID", "PEPTIDE_ID");
    if (database.hasTable("PEPTIDE")) {
      for (auto row = database.prepare("SELECT ID, MODIFIED_SEQUENCE, UNMODIFIED_SEQUENCE FROM PEPTIDE"); row.step();) {
        peptides.forEach(row.integer(0), [&](std::uint32_t index) {
          if (unread(table_.analytes[index]))
            readPeptide(table_.analytes[index], row.text(row.text(1).empty() ? 2 : 1), BareMass::Total);
        });
      }
    }
    if (database.hasTable("PROTEIN")) {
      const IdIndex proteins = peptides.through(database, "PEPTIDE_PROTEIN_MAPPING", "PEPTIDE_ID", "PROTEIN_ID");
      for (auto row = database.prepare("SELECT ID, PROTEIN_ACCESSION FROM PROTEIN"); row.step();) {
        proteins.forEach(row.integer(0), [&](std::uint32_t index) {
          if (table_.analytes[index].protein.empty()) table_.analytes[index].protein = row.text(1);
        });
      }
    }
    for (Analyte& analyte : table_.analytes) {
      if (unread(analyte)) analyte.problem = "compound";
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
        Analyte& analyte = table_.analytes[index];
        std::optional<Ion> ion = transitionIon(row, 3);
        if (ion && ion->ordinal >= analyte.precursor.peptide.length()) ion.reset();
        if (analyte.fragments.empty()) analyte.fragments.reserve(6);
        analyte.fragments.push_back({std::to_string(row.integer(0)), std::fmax(row.number(1), 0),
                                     static_cast<float>(std::fmax(row.number(2), 0)), ion});
      });
    }
  }

  [[noreturn]] void failAtMissing(const std::string& cause) const {
    throw Error(Failure::InputCorrupt,
                "'" + path_ + "': " + cause + ". Run OpenSwathWorkflow again, or merge with the run's own library.");
  }

  /// Gives our columns these names, in this order. Renaming the old ones spares rewriting the table for each.
  void nameColumns(SqlDatabase& database, const std::vector<std::string>& names) const {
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

  void writeCopy(const std::string& path, const std::vector<Column>& fresh) const override {
    const std::vector<const Column*> columns = mergeColumns(ourColumns_, fresh);
    std::vector<std::string> names;
    std::string assignments;
    for (const Column* column : columns) {
      names.push_back(SqlDatabase::quoteName(std::string(kOswPrefix) + toUpper(column->name)));
      assignments += (assignments.empty() ? "" : ", ") + names.back() + " = ?";
    }
    OutputFile output(path);
    {
      auto database = SqlDatabase::write(output.temporaryPath(), path);
      database.copyFrom(SqlDatabase::read(path_));
      if (database.hasTable("SCORE_MS2")) {
        logWarning("'" + path_ +
                   "' is already scored. Its SCORE tables are copied, but are stale: run pyprophet score on '" + path +
                   "'.");
      }
      database.execute("BEGIN");
      nameColumns(database, names);
      if (!columns.empty()) {
        auto update = database.prepare("UPDATE FEATURE_MS2 SET " + assignments + " WHERE rowid = ?");
        for (std::size_t row = 0; row < rowIds_.size(); ++row) {
          int index = 0;
          for (const Column* column : columns) update.bind(index++, static_cast<double>(column->values[row]));
          update.bind(index, rowIds_[row]);
          update.run();
        }
      }
      auto count = database.prepare("SELECT count(*) FROM FEATURE_MS2");
      if (!count.step() || count.integer(0) != static_cast<std::int64_t>(rowIds_.size())) failAsChanged(path_);
      count.reset();
      database.execute("COMMIT");
    }
    output.commit();
  }

  std::vector<std::int64_t> rowIds_;
  std::vector<Column> ourColumns_;  ///< Those that the file already has.
};

}  // namespace

std::unique_ptr<CandidateFile> openOsw(const std::string& path) {
  return std::make_unique<OswFile>(path);
}

}  // namespace neurotopp
