/// @file
/// Libraries with one row for each fragment, under the column names of OpenSWATH, Spectronaut, DIA-NN and Skyline.
#include "base/Text.h"
#include "library/EntrySink.h"
#include "neurotopp/io/TextTable.h"

namespace neurotopp {

void readTableLibrary(EntrySink& sink) {
  const ColumnNames peptideNames = {"ModifiedPeptideSequence",
                                    "FullUniModPeptideName",
                                    "ModifiedPeptide",
                                    "FullPeptideName",
                                    "ModifiedSequence",
                                    "Modified.Sequence",
                                    "LabeledSequence",
                                    "LabeledPeptide",
                                    "PeptideSequence",
                                    "StrippedPeptide",
                                    "StrippedSequence",
                                    "Sequence",
                                    "Peptide"};
  const ColumnNames chargeNames = {"PrecursorCharge", "Precursor.Charge", "Charge"};
  const ColumnNames mzNames = {"ProductMz", "FragmentMz", "Product.Mz", "Q3"};
  const ColumnNames intensityNames = {"LibraryIntensity", "RelativeIntensity", "RelativeFragmentIntensity",
                                      "Relative.Intensity", "Intensity"};
  TextTable table(sink.path(), {peptideNames, chargeNames, mzNames, intensityNames});
  const int peptide = table.column(peptideNames);
  const int charge = table.column(chargeNames);
  const int mz = table.column(mzNames);
  const int intensity = table.column(intensityNames);
  const int group = table.column({"TransitionGroupId", "TransitionGroupName", "Precursor.Id"});
  const int rt = table.column(
      {"NormalizedRetentionTime", "iRT", "Tr_recalibrated", "RetentionTimeCalculatorScore", "RetentionTime", "RT"});
  const int precursorMz = table.column({"PrecursorMz", "Precursor.Mz", "Q1"});
  const int mobility = table.column({"PrecursorIonMobility", "IonMobility", "IM"});
  const int protein = table.column({"ProteinId", "ProteinIds", "Protein.Ids", "ProteinGroups", "ProteinGroup",
                                    "ProteinName", "UniprotId", "UniProtIds", "Protein"});
  const int gene = table.column({"GeneName", "Genes"});
  const int decoy = table.column({"Decoy", "IsDecoy"});
  const int detecting = table.column({"DetectingTransition"});
  const int type = table.column({"FragmentType", "FragmentIonType", "Fragment.Type"});
  const int ordinal =
      table.column({"FragmentSeriesNumber", "FragmentNumber", "FragmentIonOrdinal", "Fragment.Series.Number"});
  const int ionCharge = table.column({"ProductCharge", "FragmentCharge", "Fragment.Charge"});
  const int loss = table.column({"FragmentLossType", "Fragment.Loss.Type"});
  const int annotation = table.column({"Annotation"});

  const auto chargeOrZero = [&](int column) {
    const std::string_view field = table.text(column);
    const bool absent = field.empty() || field == "0" || startsWith(field, "-") || equalsIgnoreCase(field, "NA");
    return absent ? 0 : table.charge(column);
  };

  LibraryEntry entry;
  std::string entryPeptide;
  std::string id;
  while (table.next()) {
    // Transitions that only tell peptidoforms apart may belong to another peptide, or to a decoy.
    if (!table.text(detecting).empty() && !table.flag(detecting)) continue;
    const int precursorCharge = chargeOrZero(charge);
    const bool isDecoy = table.flag(decoy);
    id.assign(isDecoy ? "DECOY_" : "").append(table.text(table.text(group).empty() ? peptide : group));
    id.append("/").append(std::to_string(precursorCharge));
    if (id != entry.id || table.text(peptide) != entryPeptide) {
      if (!entry.peaks.empty()) sink.add(entryPeptide, entry);
      entryPeptide = table.text(peptide);
      entry.id = id;
      entry.precursor.charge = precursorCharge;
      entry.decoy = isDecoy;
      entry.mz = table.optionalNumber(precursorMz).value_or(entry.mz);
      entry.rt = table.optionalNumber(rt).value_or(entry.rt);
      entry.mobility = table.optionalNumber(mobility).value_or(entry.mobility);
      entry.proteins = splitProteins(table.text(protein));
      entry.gene = table.text(gene);
    }
    const bool hasFields = !table.text(type).empty() && table.optionalNumber(ordinal);
    entry.peaks.push_back(
        {table.number(mz), static_cast<float>(table.number(intensity)),
         hasFields ? ionOfFields(table.text(type), table.integer(ordinal), chargeOrZero(ionCharge), table.text(loss))
                   : ionOfAnnotation(table.text(annotation))});
  }
  if (!entry.peaks.empty()) sink.add(entryPeptide, entry);
}

}  // namespace neurotopp
