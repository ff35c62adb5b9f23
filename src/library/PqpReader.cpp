/// @file
/// The library in a PQP or osw file, from OpenMS 2.4 on.
#include <unordered_map>

#include "io/Sqlite.h"
#include "library/EntrySink.h"

namespace neurotopp {
namespace {

/// For each peptide's ID, the names that `table` links to it, joined by `;`.
std::unordered_map<std::int64_t, std::string> namesByPeptide(const SqlDatabase& database, const std::string& table,
                                                             const std::string& column) {
  std::unordered_map<std::int64_t, std::string> names;
  const std::string link = "PEPTIDE_" + table + "_MAPPING";
  if (!database.hasTable(link) || !database.hasTable(table)) return names;
  SqlStatement rows = database.prepare("SELECT L.PEPTIDE_ID, T." + column + " FROM " + link + " L JOIN " + table +
                                       " T ON T.ID = L." + table + "_ID");
  while (rows.step()) {
    std::string& list = names[rows.integer(0)];
    list.append(list.empty() ? "" : ";").append(rows.text(1));
  }
  return names;
}

}  // namespace

void readPqpLibrary(EntrySink& sink) {
  const SqlDatabase database = SqlDatabase::read(sink.path());
  auto proteins = namesByPeptide(database, "PROTEIN", "PROTEIN_ACCESSION");
  auto genes = namesByPeptide(database, "GENE", "GENE_NAME");
  // Two queries in the same order are merged here: one join of all tables is slow in a file without indexes.
  const std::string mobility = database.hasColumn("PRECURSOR", "LIBRARY_DRIFT_TIME") ? "P.LIBRARY_DRIFT_TIME" : "NULL";
  SqlStatement precursors = database.prepare("SELECT P.ID, P.CHARGE, P.DECOY, P.LIBRARY_RT, " + mobility +
                                             ", S.ID, S.MODIFIED_SEQUENCE, P.PRECURSOR_MZ FROM PRECURSOR P "
                                             "LEFT JOIN PRECURSOR_PEPTIDE_MAPPING L ON L.PRECURSOR_ID = P.ID "
                                             "LEFT JOIN PEPTIDE S ON S.ID = L.PEPTIDE_ID ORDER BY P.ID");
  SqlStatement transitions = database.prepare(
      "SELECT L.PRECURSOR_ID, T.PRODUCT_MZ, T.LIBRARY_INTENSITY, T.TYPE, T.ORDINAL, T.CHARGE "
      "FROM TRANSITION_PRECURSOR_MAPPING L JOIN TRANSITION T ON T.ID = L.TRANSITION_ID WHERE T.DETECTING "
      "ORDER BY L.PRECURSOR_ID");

  bool hasTransition = transitions.step();
  LibraryEntry entry;
  while (precursors.step()) {
    const std::int64_t id = precursors.integer(0);
    entry.id = std::to_string(id);
    entry.precursor.charge = static_cast<int>(precursors.integer(1));
    entry.decoy = precursors.integer(2) != 0;
    entry.mz = precursors.number(7);
    entry.rt = precursors.number(3);
    entry.mobility = precursors.number(4);
    entry.proteins = splitProteins(proteins[precursors.integer(5)]);
    entry.gene = genes[precursors.integer(5)];
    for (; hasTransition && transitions.integer(0) <= id; hasTransition = transitions.step()) {
      if (transitions.integer(0) < id) continue;
      entry.peaks.push_back({transitions.number(1), static_cast<float>(transitions.number(2)),
                             ionOfFields(transitions.text(3), static_cast<int>(transitions.integer(4)),
                                         static_cast<int>(transitions.integer(5)), "")});
    }
    sink.add(precursors.text(6), entry);
  }
}

}  // namespace neurotopp
