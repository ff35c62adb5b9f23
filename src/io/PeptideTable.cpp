#include "neurotopp/io/PeptideTable.h"

#include <cmath>

#include "io/PeptideColumns.h"
#include "io/candidates/FixedModifications.h"
#include "neurotopp/base/Error.h"

namespace neurotopp {

std::vector<PeptideRow> readPeptideTable(const std::string& path) {
  TextTable table(path, PeptideColumns::required());
  const PeptideColumns columns(table);
  const int energy = table.column({"nce", "CollisionEnergy", "ce"});
  const int qValue = table.column({"spectrum_q", "Q.Value", "Qvalue"});
  std::vector<PeptideRow> rows;
  std::vector<MassSample> masses;
  while (table.next()) {
    PeptideRow& row = rows.emplace_back();
    try {
      row.precursor.peptide = parsePeptide(columns.peptide());
    } catch (const Error& error) {
      table.fail(error.what());
    }
    row.precursor.charge = columns.charge();
    if (const auto value = table.optionalNumber(energy); value && *value > 0)
      row.collisionEnergy = static_cast<float>(*value);
    row.protein = columns.proteins();
    row.decoy = columns.decoy();
    if (const double value = columns.mobility(); !std::isnan(value)) row.mobility = static_cast<float>(value);
    if (const double value = numberOrUnknown(table, qValue); !std::isnan(value)) row.qValue = static_cast<float>(value);
    masses.push_back({nullptr, columns.computedMass(), kUnknown, row.decoy});
  }
  if (rows.empty()) throw Error(Failure::InputEmpty, "'" + path + "' has a header but no peptide.");

  for (std::size_t i = 0; i < rows.size(); ++i) masses[i].peptide = &rows[i].precursor.peptide;
  FixedFinder finder(MassSource::Library);
  const std::vector<std::uint32_t> states = finder.choose(masses);
  finder.logStates();
  finder.warnOfMisfits("'" + path + "'");
  for (std::size_t i = 0; i < rows.size(); ++i) applyFixed(finder.state(states[i]), rows[i].precursor.peptide);
  return rows;
}

}  // namespace neurotopp
