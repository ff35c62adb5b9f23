#include "neurotopp/io/PeptideTable.h"

#include "neurotopp/base/Error.h"
#include "neurotopp/io/TextTable.h"

namespace neurotopp {

std::vector<PeptideRow> readPeptideTable(const std::string& path) {
  // Where a table has both, the modified sequence is the one to read.
  const ColumnNames modifiedNames = {
      "ModifiedPeptideSequence", "ModifiedPeptide", "ModifiedSequence", "Modified.Sequence",
      "FullUniModPeptideName",   "FullPeptideName", "Peptidoform"};
  ColumnNames peptideNames = {"peptide", "PeptideSequence", "Sequence", "Peptides"};
  peptideNames.insert(peptideNames.end(), modifiedNames.begin(), modifiedNames.end());
  const ColumnNames chargeNames = {"charge", "PrecursorCharge", "Precursor.Charge", "ChargeState", "z"};

  TextTable table(path, {peptideNames, chargeNames});
  const int modified = table.column(modifiedNames);
  const int peptide = modified >= 0 ? modified : table.column(peptideNames);
  const int charge = table.column(chargeNames);
  const int energy = table.column({"nce", "CollisionEnergy", "ce"});
  const int protein = table.column({"protein", "proteins", "ProteinId", "ProteinIds", "ProteinName"});
  const int decoy = table.column({"decoy"});
  std::vector<PeptideRow> rows;
  while (table.next()) {
    PeptideRow& row = rows.emplace_back();
    try {
      row.precursor.peptide = parsePeptide(table.text(peptide));
    } catch (const Error& error) {
      table.fail(error.what());
    }
    row.precursor.charge = table.charge(charge);
    if (const auto value = table.optionalNumber(energy); value && *value > 0)
      row.collisionEnergy = static_cast<float>(*value);
    row.protein = table.text(protein);
    row.decoy = table.flag(decoy);
  }
  if (rows.empty()) throw Error(Failure::InputEmpty, "'" + path + "' has a header but no peptide.");
  return rows;
}

}  // namespace neurotopp
