#include "neurotopp/library/Targets.h"

#include <algorithm>
#include <set>

#include "Support.h"
#include "library/Decoys.h"

namespace neurotopp {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::UnorderedElementsAre;

Targets targetsOf(const std::string& content, const Digestion& digestion = {}) {
  const test::ScratchDir folder;
  return readTargets(folder.write("input.dat", content), digestion);
}

std::vector<std::string> namesOf(const Targets& targets) {
  std::vector<std::string> names;
  forEachPrecursorChunk(targets, [&](const std::vector<Precursor>& chunk) {
    for (const Precursor& one : chunk) names.push_back(toProForma(one.peptide) + "/" + std::to_string(one.charge));
  });
  return names;
}

/// Every fully cleaved peptide of three residues or more, once.
Digestion plainDigestion() {
  Digestion digestion;
  digestion.missedCleavages = 0;
  digestion.clipMethionine = false;
  digestion.minLength = 3;
  digestion.minCharge = digestion.maxCharge = 1;
  digestion.minMz = 0;
  digestion.maxMz = 1e4;
  digestion.fixedModifications = {};
  return digestion;
}

std::vector<std::string> digest(const std::string& protein, const Digestion& digestion) {
  return namesOf(targetsOf(">p\n" + protein + "\n", digestion));
}

TEST(Digest, FollowsTheEnzyme) {
  Digestion digestion = plainDigestion();
  EXPECT_THAT(digest("AAAKPGGRDDEFF", digestion), ElementsAre("AAAK/1", "PGGR/1", "DDEFF/1"));
  digestion.enzyme = "Trypsin";
  EXPECT_THAT(digest("AAAKPGGRDDEFF", digestion), ElementsAre("AAAKPGGR/1", "DDEFF/1"));
  digestion.enzyme = "Lys-N";
  EXPECT_THAT(digest("AAAKPGGRDDEFF", digestion), ElementsAre("AAA/1", "KPGGRDDEFF/1"));
  digestion.enzyme = "no cleavage";
  EXPECT_THAT(digest("AAAKPGGRDDEFF", digestion), ElementsAre("AAAKPGGRDDEFF/1"));
  digestion.enzyme = "unspecific cleavage";
  EXPECT_THAT(digest("AKDE", digestion), ElementsAre("AKD/1", "AKDE/1", "KDE/1"));
}

TEST(Digest, MissesCleavagesAndClipsMethionine) {
  Digestion digestion = plainDigestion();
  digestion.missedCleavages = 1;
  digestion.clipMethionine = true;
  EXPECT_THAT(digest("MAAKGGRDDE", digestion),
              UnorderedElementsAre("MAAK/1", "AAK/1", "MAAKGGR/1", "AAKGGR/1", "GGR/1", "GGRDDE/1", "DDE/1"));
}

TEST(Digest, SemiSpecificPeptidesKeepOneEnd) {
  Digestion digestion = plainDigestion();
  digestion.semiSpecific = true;
  EXPECT_THAT(digest("ADEFK", digestion), UnorderedElementsAre("ADE/1", "ADEF/1", "ADEFK/1", "DEFK/1", "EFK/1"));
}

TEST(Digest, KeepsToTheRanges) {
  Digestion digestion = plainDigestion();
  digestion.minLength = 5;
  digestion.maxLength = 9;
  digestion.maxCharge = 3;
  digestion.minMz = 400;
  digestion.maxMz = 900;
  // LGGNEQVTR is 973.5, 487.3 and 325.2 at charges 1, 2 and 3.
  EXPECT_THAT(digest("WWWKLGGNEQVTRAAAAAAAAAK", digestion), ElementsAre("LGGNEQVTR/2"));
}

TEST(Digest, PlacesModifications) {
  Digestion digestion = plainDigestion();
  digestion.fixedModifications = {"Carbamidomethyl (C)"};
  digestion.variableModifications = {"Phospho (STY)", "Acetyl (Protein N-term)", "Gln->pyro-Glu (N-term Q)"};
  EXPECT_THAT(digest("ASKQCK", digestion),
              UnorderedElementsAre("ASK/1", "AS[Phospho]K/1", "[Acetyl]-ASK/1", "QC[Carbamidomethyl]K/1",
                                   "Q[Gln->pyro-Glu]C[Carbamidomethyl]K/1"));
  digestion.maxVariableModifications = 2;
  EXPECT_EQ(digest("STYK", digestion).size(), 1 + 4 + 6);
  digestion.fixedModifications = {"TMT6plex (N-term)", "TMT6plex (K)"};
  EXPECT_THAT(digest("AAK", digestion), ElementsAre("[TMT6plex]-AAK[TMT6plex]/1"));
}

TEST(Digest, ListsASharedPeptideOnceWithAllItsProteins) {
  Digestion digestion = plainDigestion();
  digestion.variableModifications = {"Acetyl (Protein N-term)"};
  const Targets targets = targetsOf(">a GN=ONE\nKAAAKAAAK\n>b\nAAAK\n>DECOY_c\nGGGK\n>d\nAXAK\n", digestion);
  EXPECT_THAT(namesOf(targets), ElementsAre("AAAK/1", "[Acetyl]-AAAK/1"));
  EXPECT_THAT(targets.sequences.at(0).proteins, ElementsAre(0, 1));
  EXPECT_EQ(targets.proteins.at(0).gene, "ONE");
}

TEST(Digest, RefusesBadOptionsByName) {
  const auto errorWith = [](std::vector<std::string> fixed) {
    Digestion digestion = plainDigestion();
    digestion.fixedModifications = std::move(fixed);
    return test::errorOf([&] { digest("AAAK", digestion); });
  };
  EXPECT_THAT(errorWith({"Oxidation"}), HasSubstr("names no site"));
  EXPECT_THAT(errorWith({"Oxydation (M)"}), HasSubstr("UniMod has no such entry"));
  EXPECT_THAT(errorWith({"Oxidation (Met)"}), HasSubstr("neither residues nor a terminus"));
  EXPECT_THAT(errorWith({"Acetyl (K)", "TMT6plex (K)"}), HasSubstr("claim the same site"));
  EXPECT_THAT(test::errorOf([] { digest("AK", plainDigestion()); }), HasSubstr("has no precursor"));
}

TEST(Fasta, UntidyFilesEqualTheCleanOne) {
  const auto clean = namesOf(targetsOf(">a x\nAAAKGGGR\n>b\nDDDEF\n", plainDigestion()));
  for (const std::string untidy : {
           "\xEF\xBB\xBF>a x\r\nAAAKGG\r\nGR*\r\n\r\n>b\r\ndddef*",
           "My proteins\n\n> a x\n; a comment\n  1 aaakg ggr\n>b\nDDD-EF\n",
           "\">a x, y\";;\nAAAKGGGR;;\n>b;;\n\"DDDEF\";;\n",
           ">a\nAAAKGGGR*DDDEF\n",
       }) {
    EXPECT_EQ(namesOf(targetsOf(untidy, plainDigestion())), clean) << untidy;
  }
}

TEST(Fasta, NamesWhatIsWrong) {
  const auto errorIn = [](const std::string& content) { return test::errorOf([&] { targetsOf(content); }); };
  EXPECT_THAT(errorIn(">a\nAAAK>b\nGGGK\n"), HasSubstr("line 2"));
  EXPECT_THAT(errorIn(">a\n>b\n"), HasSubstr("no sequence"));
  EXPECT_THAT(errorIn(">\nAAAK\n"), HasSubstr("no name"));
  EXPECT_THAT(errorIn(">gene\n" + std::string(60, 'A') + std::string(60, 'T') + "GC\n"), HasSubstr("DNA"));
}

TEST(PeptideTableTargets, AreDistinctAndGroupedByPeptide) {
  const Targets targets =
      targetsOf("peptide\tcharge\tdecoy\nAMK\t2\t0\nAM(ox)K\t2\t0\nAMK\t3\t0\nAMK\t2+\t0\nAMK\t2\t1\nMAK\t2\t1\n");
  EXPECT_THAT(namesOf(targets), ElementsAre("AMK/2", "AMK/3", "AM[Oxidation]K/2", "MAK/2"));
  EXPECT_EQ(targets.proteins.at(targets.sequences.at(0).proteins.at(0)).accession, "AMK");
}

std::string withoutIsoleucine(std::string sequence) {
  std::replace(sequence.begin(), sequence.end(), 'I', 'L');
  return sequence;
}

TEST(Decoys, NoneEqualsATargetOrAnotherDecoy) {
  // Every arrangement of these residues is a target, so reordering alone can never succeed.
  std::string table = "peptide\tcharge\nAAAAAAK\t2\n";
  std::string inner = "EIIL";
  do {
    table += "A" + inner + "K\t2\n";
  } while (std::next_permutation(inner.begin(), inner.end()));
  const Targets targets = targetsOf(table);
  for (const DecoyMethod method : {DecoyMethod::Shuffle, DecoyMethod::Reverse}) {
    std::set<std::string> seen;
    for (const auto& target : targets.sequences) seen.insert(withoutIsoleucine(target.sequence));
    DecoyMaker maker(targets, method, 1);
    for (const auto& target : targets.sequences) {
      const std::string decoy = maker.decoyOf(target).value().sequence;
      EXPECT_TRUE(seen.insert(withoutIsoleucine(decoy)).second) << decoy;
      EXPECT_EQ(decoy.size(), target.sequence.size());
    }
  }
}

TEST(Decoys, ModificationsMoveWithTheirResidues) {
  const Targets targets = targetsOf("peptide\tcharge\n[Acetyl]-AS[Phospho]DEFGM[Oxidation]HK\t2\n");
  const auto decoyWith = [&](DecoyMethod method, std::uint64_t seed) {
    const TargetSequence decoy = DecoyMaker(targets, method, seed).decoyOf(targets.sequences.at(0)).value();
    return toProForma({decoy.sequence, decoy.precursors.at(0).mods});
  };
  EXPECT_EQ(decoyWith(DecoyMethod::Reverse, 1), "[Acetyl]-AHM[Oxidation]GFEDS[Phospho]K");
  const std::string shuffled = decoyWith(DecoyMethod::Shuffle, 1);
  EXPECT_THAT(shuffled, ::testing::AllOf(::testing::StartsWith("[Acetyl]-A"), HasSubstr("S[Phospho]"),
                                         HasSubstr("M[Oxidation]"), ::testing::EndsWith("K")));
  EXPECT_EQ(decoyWith(DecoyMethod::Shuffle, 1), shuffled);
  EXPECT_NE(decoyWith(DecoyMethod::Shuffle, 2), shuffled);
}

}  // namespace
}  // namespace neurotopp
