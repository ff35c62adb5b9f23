#include <OpenMS/ANALYSIS/TARGETED/TargetedExperiment.h>
#include <OpenMS/CHEMISTRY/AASequence.h>
#include <OpenMS/FORMAT/IdXMLFile.h>
#include <OpenMS/KERNEL/FeatureMap.h>

#include "base/Text.h"
#include "chem/UniMod.h"
#include "io/Fixtures.h"
#include "io/pairing/Pairing.h"
#include "neurotopp/openms/Versions.h"
#include "openms/Conversions.h"

namespace neurotopp::test {
namespace {

std::string describeTable(const CandidateTable& table) {
  std::string text;
  for (std::size_t row = 0; row < table.candidates.size(); ++row) {
    const Candidate& candidate = table.candidates[row];
    const Analyte& analyte = table.analytes[candidate.analyte];
    text += format("%s %u %u %s/%d %d", table.runs[candidate.run].c_str(), candidate.group, candidate.analyte,
                   toProForma(analyte.precursor.peptide).c_str(), analyte.precursor.charge, analyte.decoy ? 1 : 0);
    for (const Column& score : table.engineScores) text += format(" %s=%g", score.name.c_str(), score.values[row]);
    text += '\n';
  }
  return text;
}

struct LoadedIds {
  explicit LoadedIds(const std::string& path) { OpenMS::IdXMLFile().load(path, proteins, peptides); }

  std::vector<OpenMS::ProteinIdentification> proteins;
  PeptideIdentifications peptides;
};

TEST(Conversions, IdentificationsArePairedAndGetColumnsInMemory) {
  LoadedIds ids(sample("tiny.idXML"));
  IdentifiedPsms read = candidatesOf(ids.peptides, ids.proteins);
  EXPECT_EQ(describeTable(read.candidates.table), describeTable(CandidateFile::open(sample("tiny.idXML"))->table()));
  pairAsOneRun(read.candidates, *SpectrumStore::read(sample("tiny.mgf")));
  EXPECT_EQ(read.candidates.table.candidates.at(3).spectrum, 3);
  addColumns({{"b", {1, 2, 3, 4}}, {"a", {5, 6, 7, 8}}}, read, ids.peptides, ids.proteins);
  EXPECT_EQ(static_cast<double>(ids.peptides[2].getHits()[0].getMetaValue("nt_a")), 7);
  EXPECT_EQ(ids.proteins[0].getSearchParameters().getMetaValue("extra_features").toString(), "score,nt_a,nt_b");
  EXPECT_TRUE(candidatesOf(ids.peptides, {}).candidates.table.isDecoy(3));
}

TEST(Conversions, RealIdentificationsGiveTheTableOfTheirFile) {
  REQUIRE_REFERENCE_DATA();
  const LogCapture quiet;
  for (const char* name : {"dda/shewanella/QC_Shew_18_02_Excerpt", "formats/ids/MSGFPlusAdapter_1_out",
                           "formats/ids/PercolatorAdapter_1", "formats/ids/test_in"}) {
    const std::string path = dataFile(name) + ".idXML";
    const LoadedIds ids(path);
    EXPECT_EQ(describeTable(candidatesOf(ids.peptides, ids.proteins).candidates.table),
              describeTable(CandidateFile::open(path)->table()))
        << name;
  }
}

TEST(Conversions, OpenMsHoldsEveryModifiedPeptideWithItsFragments) {
  const std::vector<const Modification*> mods = {
      nullptr,
      findModification("TMT6plex"),
      findModification("TMTpro"),
      findModification("Acetyl"),
      findModification("Gln->pyro-Glu"),
      findModification("Ammonia-loss"),
      findModification("Carbamidomethyl"),
      findModification("Oxidation"),
      findModification("Amidated"),
      findModification("Met-loss"),
      findModification("Label:13C(6)15N(2)"),
      modificationByMass(12.3456, 'K', 0),
  };
  for (const std::string sequence : {"QLGEMK", "CLGEMC", "MK"}) {
    const int length = static_cast<int>(sequence.size());
    for (const auto& [first, second] : {std::pair(-1, 0), {0, 0}, {1, 1}, {length - 1, length}, {-1, -1}}) {
      for (const Modification* one : mods) {
        for (const Modification* other : mods) {
          Peptide peptide{sequence, {}};
          if (one != nullptr) addModification(peptide, first, one);
          if (other != nullptr) addModification(peptide, second, other);
          const auto masses = residueMasses(peptide);
          if (*std::min_element(masses.begin(), masses.end()) < 1) continue;
          const OpenMS::AASequence held = toAASequence(peptide);
          ASSERT_NEAR(held.getMonoWeight(), neutralMass(peptide), 1e-3) << toProForma(peptide);
          ASSERT_THAT(residueMasses(peptideOf(held)), testing::Pointwise(testing::DoubleNear(1e-3), masses))
              << toProForma(peptide);
        }
      }
    }
  }
  EXPECT_EQ(toAASequence(parsePeptide("[Acetyl]-AM[Oxidation]K")).toString(), ".(Acetyl)AM(Oxidation)K");
  EXPECT_EQ(toProForma(peptideOf(toAASequence(parsePeptide("Q[Gln->pyro-Glu]AK")))), "Q[Gln->pyro-Glu]AK");
  EXPECT_NEAR(toAASequence(parsePeptide("X[+126.9949]LK")).getMonoWeight(), 126.9949 + neutralMass(parsePeptide("LK")),
              1e-3);
}

TEST(Conversions, OpenMsWeighsEveryUniModEntryAsWeDo) {
  for (const UniModEntry& entry : readUniMod(uniModPath())) {
    for (const char site : entry.sites) {
      Peptide peptide{std::string("AG") + (isUpper(site) ? site : 'A') + "GK", {}};
      addModification(peptide, site == 'n' ? -1 : site == 'c' ? 5 : 2, uniModByAccession(entry.modification.unimod));
      if (!hasStandardResidues(peptide)) continue;
      double weight = 0;
      EXPECT_EQ(errorOf([&] { weight = toAASequence(peptide).getMonoWeight(); }), "no error");
      EXPECT_NEAR(weight, neutralMass(peptide), 2e-3) << toProForma(peptide);
    }
  }
}

TEST(Conversions, FeaturesNeedTheirOwnLibrary) {
  OpenMS::TargetedExperiment library;
  for (const std::string sequence : {"SAMPLEVK", "VELPMASK"}) {
    OpenMS::TargetedExperiment::Peptide peptide;
    peptide.id = sequence + "_2";
    peptide.sequence = sequence;
    peptide.setChargeState(2);
    library.addPeptide(peptide);
    OpenMS::ReactionMonitoringTransition transition;
    transition.setNativeID(sequence + "_y4");
    transition.setPeptideRef(peptide.id);
    transition.setPrecursorMZ(437.7388);
    transition.setProductMZ(488.3);
    transition.setMetaValue("annotation", "y4^1");
    if (sequence[0] == 'V') transition.setDecoyTransitionType(OpenMS::ReactionMonitoringTransition::DECOY);
    library.addTransition(transition);
  }
  OpenMS::FeatureMap features;
  features.push_back({});
  features[0].setRT(100);
  features[0].setMetaValue("PeptideRef", "VELPMASK_2");
  features[0].setMetaValue("leftWidth", 95.0);
  features[0].setMetaValue("rightWidth", 105.0);
  for (const char* score : {"var_xcorr_shape", "var_manhatt_score", "var_ms1_ppm_diff"})
    features[0].setMetaValue(score, 0.5);
  addColumns({{"a", {2}}}, features);
  EXPECT_EQ(static_cast<double>(features[0].getMetaValue("var_nt_a")), 2);

  const CandidateTable table = candidatesOf(library, features).table;
  EXPECT_EQ(describeTable(table), " 0 0 VELPMASK/2 1 var_manhattan_score=0.5 var_xcorr_shape=0.5\n");
  EXPECT_EQ(ionName(table.analytes[0].fragments.at(0).ion.value()), "y4^1");
  ASSERT_EQ(table.libraryOnly.size(), 1U);
  EXPECT_EQ(table.libraryOnly[0].name, "SAMPLEVK_2");
  features[0].setMetaValue("PeptideRef", "OTHER_2");
  EXPECT_THAT(errorOf([&] { return candidatesOf(library, features); }), HasSubstr("does not hold"));
}

}  // namespace
}  // namespace neurotopp::test
