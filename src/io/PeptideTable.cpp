#include "neurotopp/io/PeptideTable.h"

#include <algorithm>
#include <cmath>

#include "io/PeptideColumns.h"
#include "io/candidates/FixedModifications.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {

std::vector<PeptideRow> readEveryPeptideRow(const std::string& path) {
  TextTable table(path, PeptideColumns::required());
  const PeptideColumns columns(table);
  const int energy = table.column({"nce", "CollisionEnergy", "ce"});
  const int qValue = table.column({"spectrum_q", "Q.Value", "Qvalue"});
  std::vector<PeptideRow> rows;
  std::vector<double> masses;
  std::size_t unreadable = 0;
  std::string cause;
  while (table.next()) {
    PeptideRow& row = rows.emplace_back();
    try {
      row.precursor.peptide = parsePeptide(columns.peptide());
    } catch (const Error& error) {
      // No one can correct an engine's table by hand, and one odd modification should not cost all its other rows.
      if (!columns.fromEngine()) table.fail(error.what());
      if (unreadable++ == 0) cause = error.what();
    }
    row.precursor.charge = columns.charge();
    if (const auto value = table.optionalNumber(energy); value && *value > 0)
      row.collisionEnergy = static_cast<float>(*value);
    row.protein = columns.proteins();
    row.decoy = columns.decoy();
    if (const double value = columns.mobility(); !std::isnan(value)) row.mobility = static_cast<float>(value);
    if (const double value = numberOrUnknown(table, qValue); !std::isnan(value)) row.qValue = static_cast<float>(value);
    masses.push_back(columns.computedMass());
  }
  if (rows.empty()) throw Error(Failure::InputEmpty, "'" + path + "' has a header but no peptide.");
  if (unreadable == rows.size()) throw Error(Failure::InputCorrupt, "'" + path + "' has no readable peptide. " + cause);
  if (unreadable > 0) {
    logWarning(
        format("Left out of '%s': %zu rows with an unreadable peptide. %s", path.c_str(), unreadable, cause.c_str()));
  }

  std::vector<ListedPrecursor> listed;
  listed.reserve(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) listed.push_back({&rows[i].precursor, masses[i], rows[i].decoy});
  FixedFinder finder(MassSource::Library);
  finder.complete(listed);
  finder.logStates();
  finder.warnOfMisfits("'" + path + "'");
  return rows;
}

std::vector<PeptideRow> readPeptideTable(const std::string& path) {
  std::vector<PeptideRow> rows = readEveryPeptideRow(path);
  const auto unreadable = [](const PeptideRow& row) { return row.precursor.peptide.sequence.empty(); };
  rows.erase(std::remove_if(rows.begin(), rows.end(), unreadable), rows.end());
  return rows;
}

}  // namespace neurotopp
