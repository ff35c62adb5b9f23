// Our masses come from built-in tables. OpenMS works out its own, so it is an independent check.
#include <OpenMS/CHEMISTRY/AASequence.h>
#include <OpenMS/CHEMISTRY/Element.h>
#include <OpenMS/CHEMISTRY/ModificationsDB.h>
#include <OpenMS/CHEMISTRY/ResidueModification.h>

#include <cmath>
#include <set>

#include "Support.h"
#include "neurotopp/chem/Ions.h"

namespace neurotopp::test {
namespace {

TEST(OpenMsAgreement, IonAndPrecursorMasses) {
  for (const char* text : {"ACDEFGHIKLMNPQRSTVWY", "[Acetyl]-AS[Phospho]M[Oxidation]C[Carbamidomethyl]Y[Phospho]K",
                           "[TMT6plex]-LN[Deamidated]EK[TMT6plex]", "Q[Gln->pyro-Glu]VK[Malonyl]R[Label:13C(6)15N(4)]",
                           "PEPT[+12.3456]IDEK-[Amidated]"}) {
    const Precursor precursor{parsePeptide(text), 3};
    const auto theirs = OpenMS::AASequence::fromString(toUniModString(precursor.peptide));
    EXPECT_NEAR(precursorMz(precursor), theirs.getMonoWeight(OpenMS::Residue::Full, 3) / 3, 1e-5) << text;
    EXPECT_NEAR(neutralMass(parsePeptide(theirs.toString(), BareMass::Total)), theirs.getMonoWeight(), 1e-4)
        << theirs.toString();
    const std::vector<double> mzs = ionMzs(precursor);
    for (std::size_t i = 0; i < mzs.size(); ++i) {
      const Ion ion = ionAt(i, precursor.peptide.length());
      const bool b = ion.series == Series::B;
      const auto part = b ? theirs.getPrefix(ion.ordinal) : theirs.getSuffix(ion.ordinal);
      double mass = part.getMonoWeight(b ? OpenMS::Residue::BIon : OpenMS::Residue::YIon, ion.charge);
      if (ion.phosphoLoss) mass -= OpenMS::EmpiricalFormula("H3PO4").getMonoWeight();
      const bool possible = !ion.phosphoLoss || part.toString().hasSubstring("Phospho");
      EXPECT_NEAR(mzs[i], possible ? mass / ion.charge : 0, 2e-5) << text << " " << ionName(ion);
    }
  }
}

TEST(OpenMsAgreement, EveryUniModEntry) {
  const auto* database = OpenMS::ModificationsDB::getInstance();
  std::set<int> seen;
  int formulas = 0;
  for (std::size_t i = 0; i < database->getNumberOfModifications(); ++i) {
    const OpenMS::ResidueModification& theirs = *database->getModification(i);
    if (theirs.getUniModRecordId() <= 0 || !seen.insert(theirs.getUniModRecordId()).second) continue;
    const Modification* ours = findModification(theirs.getUniModAccession());
    EXPECT_EQ(ours->name, theirs.getId());
    EXPECT_NEAR(ours->mass, theirs.getDiffMonoMass(), 1e-6) << ours->name;
    Composition composition{};
    for (const auto& [element, count] : theirs.getDiffFormula()) {
      const std::string symbol = element->getSymbol().substr(element->getSymbol().find(')') + 1);
      const auto at = symbol.size() == 1 ? std::string("CHNOSP").find(symbol) : std::string::npos;
      if (at != std::string::npos) composition[at] += static_cast<int>(count);
    }
    // For a few entries OpenMS's formula contradicts its own mass.
    if (std::abs(theirs.getDiffFormula().getMonoWeight() - ours->mass) < 0.01) {
      EXPECT_EQ(ours->composition, composition) << ours->name;
      ++formulas;
    }
    EXPECT_EQ(parsePeptide("AK[" + ours->name + "]R").mods.at(0).modification->name, ours->name) << ours->name;
  }
  EXPECT_GT(formulas, 1000);
}

}  // namespace
}  // namespace neurotopp::test
