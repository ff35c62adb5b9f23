#include "io/PeptideColumns.h"

#include <algorithm>
#include <cmath>

#include "base/Text.h"
#include "chem/OpenMsSpelling.h"

namespace neurotopp {
namespace {

ColumnNames plainNames() {
  return {"peptide", "PeptideSequence", "Sequence", "Peptides", "Stripped.Sequence"};
}

ColumnNames modifiedNames() {
  return {"ModifiedPeptideSequence", "ModifiedPeptide", "ModifiedSequence", "Modified.Sequence",
          "FullUniModPeptideName",   "FullPeptideName", "Peptidoform"};
}

ColumnNames chargeNames() {
  return {"charge", "PrecursorCharge", "Precursor.Charge", "ChargeState", "z"};
}

/// FragPipe's `N-term(42.0106), 3C(57.0215)`. Its modified peptide has nominal masses, and no fixed modification.
/// What does not fit the sequence is spelled so that parsePeptide refuses it.
std::string withAssigned(std::string_view sequence, std::string_view assigned) {
  std::vector<std::string> tags(sequence.size() + 2);
  std::vector<std::string_view> items;
  split(assigned, ',', items);
  for (std::string_view item : items) {
    item = trim(item);
    const std::string_view site = item.substr(0, item.find('('));
    const bool closed = !site.empty() && site.size() + 2 < item.size() && item.back() == ')';
    std::size_t place = closed ? toValue<std::size_t>(site.substr(0, site.size() - 1)).value_or(0) : 0;
    if (closed && equalsIgnoreCase(site, "C-term")) {
      place = tags.size() - 1;
    } else if (!closed || (!equalsIgnoreCase(site, "N-term") &&
                           (place < 1 || place > sequence.size() || sequence[place - 1] != site.back()))) {
      return std::string(sequence) + "[" + std::string(item) + "]";
    }
    const std::string_view mass = item.substr(site.size() + 1, item.size() - site.size() - 2);
    tags[place].append(isDigit(mass[0]) ? "[+" : "[").append(mass) += ']';
  }
  return spellWithTags(sequence, tags);
}

}  // namespace

double numberOrUnknown(const TextTable& table, int column) {
  const std::string_view text = table.text(column);
  const bool word = std::all_of(text.begin(), text.end(), [](char c) {
    return isUpper(toUpper(c)) || contains("-+/.", {&c, 1});
  });
  return word ? std::nan("") : table.optionalNumber(column).value_or(std::nan(""));
}

std::vector<ColumnNames> PeptideColumns::required() {
  ColumnNames names = plainNames();
  for (const std::string& name : modifiedNames()) names.push_back(name);
  return {names, chargeNames()};
}

PeptideColumns::PeptideColumns(const TextTable& table)
    : table_(table),
      plain_(table.column(plainNames())),
      modified_(table.column(modifiedNames())),
      assigned_(table.column({"Assigned Modifications"})),
      charge_(table.column(chargeNames())),
      protein_(table.column({"protein", "proteins", "ProteinId", "ProteinIds", "Protein.Ids", "ProteinName"})),
      otherProteins_(table.column({"Mapped Proteins"})),
      decoy_(table.column({"decoy", "IsDecoy", "Reverse"})),
      label_(table.column({"scannr"}) < 0 ? -1 : table.column({"label"})),
      mass_(table.column({"calcmass", "Calculated Peptide Mass"})),
      // MaxQuant's Mass leaves labels out, and its m/z does not.
      mz_(table.column({"Calculated M/Z", "m/z", "PrecursorMz", "Precursor.Mz", "mz"})),
      mobility_(table.column({"IonMobility", "PrecursorIonMobility", "1/K0", "IM"})),
      fromEngine_(table.column({"Raw file", "scannr", "Assigned Modifications", "Modified.Sequence"}) >= 0) {
  if (mass_ < 0 && mz_ < 0 && table.column({"Raw file"}) >= 0) mass_ = table.column({"Mass"});
}

std::string PeptideColumns::peptide() const {
  if (plain_ >= 0 && !table_.text(assigned_).empty()) return withAssigned(table_.text(plain_), table_.text(assigned_));
  return std::string(table_.text(table_.text(modified_).empty() ? plain_ : modified_));
}

std::string PeptideColumns::proteins() const {
  std::string others(table_.text(otherProteins_));
  std::replace(others.begin(), others.end(), ',', ';');
  return std::string(table_.text(protein_)) + (others.empty() ? "" : ";") + others;
}

bool PeptideColumns::decoy() const {
  if (decoy_ < 0) return label_ >= 0 && table_.integer(label_) != 1;
  return table_.text(decoy_) == "+" || table_.flag(decoy_);
}

double PeptideColumns::computedMass() const {
  const double mass = numberOrUnknown(table_, mass_);
  return mass > 0 ? mass : (numberOrUnknown(table_, mz_) - kProtonMass) * charge();
}

double PeptideColumns::mobility() const {
  const double value = numberOrUnknown(table_, mobility_);
  return value > 0 ? value : std::nan("");
}

}  // namespace neurotopp
