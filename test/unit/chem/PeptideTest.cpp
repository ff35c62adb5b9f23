#include "neurotopp/chem/Peptide.h"

#include <cmath>
#include <random>

#include "Support.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/chem/Ions.h"

namespace neurotopp::test {
namespace {

using testing::HasSubstr;

std::string respell(const std::string& text, BareMass bare = BareMass::Guess) {
  return toProForma(parsePeptide(text, bare));
}

TEST(Peptide, EverySpellingGivesTheSamePeptide) {
  for (const char* text : {
           "[Acetyl]-AM[Oxidation]S[Phospho]C[Carbamidomethyl]K",
           "[U:Acetyl]-AM[UNIMOD:35]S[Phospho#g1|INFO:sure]C[Obs:+57.0215]K",
           "[Formula:C2H2O]-AM[Formula:O]S[MOD:00046]C[Formula:H3 C2 N O]K",
           "<[Carbamidomethyl]@C>[Acetyl]-AM[Oxidation]S[Phospho]CK/2",
           ".(Acetyl)AM(Oxidation)S(Phospho)C(Carbamidomethyl)K.",
           ".(UniMod:1)AM(UniMod:35)S(UniMod:21)C(UniMod:4)K",
           "(UniMod:1)AM(unimod:35)S(UniMod:21)C(UniMod:4)K",
           "K.n[42.0106]AM[15.9949]S[79.9663]C[57.0215]K.-",
           "R.n[+42.010565]AM[+15.994915000000001]S[+79.966331]C[+57.021464]K.R",
           "-.A[42.01]M[15.99]S[79.97]C[57.00]K.A",
           "[+42]-AM[+16]S[+80]C[+57]K",
           "K.n[42.0106]AM[15.9949]S[79.9663]C[57.0215]K2.R",
           "n[43]AM[147]S[167]C[160]K",
           "K.+42.011AM+15.995S+79.966C+57.021K.L",
           "_.[UNIMOD:1]-AM[UNIMOD:35]S[UNIMOD:21]C[UNIMOD:4]K._",
           "_(ac)AM(ox)pSC(cam)K_",
           "_(Acetyl (Protein N-term))AM(Oxidation (M))S(Phospho (STY))C(Carbamidomethyl (C))K_",
           "_[Acetyl (Protein N-term)]AM[Oxidation (M)]S[Phospho (STY)]C[Carbamidomethyl (C)]K_.2",
           ("[UniProt:N-acetylalanine on A]AM[Common Variable:Oxidation on M]S[UniProt:Phosphoserine on S]C[Common "
            "Fixed:Carbamidomethyl on C]K"),
           " [acetyl]-am[oxidation]s[phospho]c[carbamidomethyl]k ",
       }) {
    EXPECT_EQ(respell(text), "[Acetyl]-AM[Oxidation]S[Phospho]C[Carbamidomethyl]K") << text;
  }
}

TEST(Peptide, ReadsTerminiLabelsAndRareEntries) {
  EXPECT_EQ(respell("PEPTIDEK.(UniMod:2)"), "PEPTIDEK-[Amidated]");
  EXPECT_EQ(respell("K.PEPTIDEKc[-0.9840].A"), "PEPTIDEK-[Amidated]");
  EXPECT_EQ(respell(".(Gln->pyro-Glu)QPEPK"), "Q[Gln->pyro-Glu]PEPK");
  EXPECT_EQ(respell("Q[-17.0265]PEPK"), "Q[Gln->pyro-Glu]PEPK");
  EXPECT_EQ(respell("AAR(Label:13C(6)15N(4))"), "AAR[Label:13C(6)15N(4)]");
  EXPECT_EQ(respell("[+304.207]-LYK[+304.207]"), "[TMTpro]-LYK[TMTpro]");
  EXPECT_EQ(respell("AK[+42.0470]K[+42.0106]R"), "AK[Trimethyl]K[Acetyl]R");
  EXPECT_EQ(respell("AY[+44.9851]N(HexNAc)K"), "AY[Nitro]N[HexNAc]K");
  EXPECT_EQ(findModification("Succinyl (K)"), findModification("UniMod:64"));
  EXPECT_EQ(findModification("TMT6plex")->composition, (Composition{12, 20, 2, 2, 0, 0}));
  EXPECT_EQ(findModification("Dimethyl:2H(4)13C(2)")->composition, (Composition{2, 4, 0, 0, 0, 0}));
}

TEST(Peptide, ReadsTheNamesOfMetaMorpheusUniProtAndMaxQuant) {
  for (const auto& [text, expected] : std::vector<std::pair<std::string, std::string>>{
           {"[Multiplex Label:TMT11 on X]AK[Multiplex Label:TMT18 on K]", "[TMT6plex]-AK[TMTpro]"},
           {"[Multiplex Label:iTRAQ-4plex on X]AK", "[iTRAQ4plex]-AK"},
           {"AD[Metal:Fe[III] on D]E[Metal:Sodium on E]K", "AD[Cation:Fe[III]]E[Cation:Na]K"},
           {"[Common Artifact:Water Loss on E]EN[Common Artifact:Ammonia loss on N]K",
            "E[Glu->pyro-Glu]N[Ammonia-loss]K"},
           {"AY[Common Biological:Nitrosylation on Y]C[Common Biological:Nitrosylation on C]K",
            "AY[Nitro]C[Nitrosyl]K"},
           {"AK[Unimod:Label:13C(6) on K]", "AK[Label:13C(6)]"},
           {"AW[1 nucleotide substitution:W->G on W]K", "AW[Trp->Gly]K"},
           {"AK[UniProt:N6,N6-dimethyllysine on K]K[UniProt:N6-succinyllysine on K]", "AK[Dimethyl]K[Succinyl]"},
           {"AN[UniProt:(3S)-3-hydroxyasparagine on N]V-[UniProt:Valine amide on V]", "AN[Oxidation]V-[Amidated]"},
           {"_(gl)QAK(gl)R_", "Q[Gln->pyro-Glu]AK[GG]R"},
           {"K.AM[15.9949]12.-", "AM[Oxidation]"}}) {
    EXPECT_EQ(respell(text), expected);
  }
}

TEST(Peptide, AnUnknownShiftMovesItsFragments) {
  const Precursor plain{parsePeptide("AGTLK"), 2};
  const Precursor shifted{parsePeptide("AGT[+12.3456]LK"), 2};
  EXPECT_EQ(shifted.peptide.mods.at(0).modification->unimod, 0);
  const auto moved = [&](const Ion& ion) {
    return ionMzs(shifted)[ionIndex(ion, 5)] - ionMzs(plain)[ionIndex(ion, 5)];
  };
  EXPECT_NEAR(moved({Series::B, 2, 1}), 0, 1e-9);
  EXPECT_NEAR(moved({Series::B, 3, 1}), 12.3456, 1e-9);
  EXPECT_NEAR(moved({Series::Y, 3, 2}), 12.3456 / 2, 1e-9);
  EXPECT_EQ(respell("AGT[113.3933]LK", BareMass::Total), "AGT[+12.3456]LK");
  EXPECT_EQ(respell("AGT[113.3933]LK", BareMass::Shift), "AGT[+113.3933]LK");
}

TEST(Peptide, NamesWhatItCannotRead) {
  const auto cause = [](const std::string& text) { return errorOf([&] { return parsePeptide(text); }); };
  EXPECT_THAT(cause(""), HasSubstr("no residue"));
  EXPECT_THAT(cause("PEM*K"), HasSubstr("unexpected '*K'"));
  EXPECT_THAT(cause("PEM[Oxidation"), HasSubstr("not closed"));
  EXPECT_THAT(cause("PEM[Rust]K"), HasSubstr("no modification 'Rust'"));
  EXPECT_THAT(cause("PEM[nan]K"), HasSubstr("out of range"));
  EXPECT_THAT(cause("[Phospho]?PESTK"), HasSubstr("unexpected '?PESTK'"));
  EXPECT_THAT(cause(std::string(kMaxParsedLength + 1, 'A')), HasSubstr("limit is 1000"));
  EXPECT_FALSE(hasStandardResidues(parsePeptide("PEUK")));
  EXPECT_TRUE(std::isnan(neutralMass(parsePeptide("PEXK"))));
}

TEST(Peptide, RandomPeptidesSurviveEverySpelling) {
  const std::vector<std::pair<char, std::string>> choices = {
      {'M', "Oxidation"}, {'S', "Phospho"}, {'Y', "Phospho"},    {'C', "Carbamidomethyl"},
      {'K', "TMT6plex"},  {'K', "GG"},      {'N', "Deamidated"}, {'R', "Label:13C(6)15N(4)"},
      {'K', "Malonyl"},   {'Y', "Nitro"}};
  std::mt19937 random(6);
  for (int trial = 0; trial < 3000; ++trial) {
    Peptide peptide;
    std::string shifts, totals, named;
    const auto modify = [&](int position, const Modification* mod, double bare) {
      addModification(peptide, position, mod);
      shifts += format("%+.5f", mod->mass);
      totals += format("[%.5f]", bare + mod->mass);
      named += mod->unimod == 0 ? "(" + mod->name + ")" : "(" + mod->name + " (site))";
    };
    if (random() % 4 == 0) modify(-1, findModification(random() % 2 == 0 ? "Acetyl" : "TMTpro"), 1.007825);
    for (int i = 0, length = static_cast<int>(2 + random() % 40); i < length; ++i) {
      const char residue = "ACDEFGHIKLMNPQRSTVWY"[random() % 20];
      for (std::string* text : {&peptide.sequence, &shifts, &totals, &named}) *text += residue;
      const auto& [site, name] = choices[random() % choices.size()];
      if (site == residue) {
        modify(i, findModification(name), residueMass(residue));
      } else if (random() % 50 == 0) {
        modify(i, modificationByMass(static_cast<double>(random() % 300) + 0.6543, residue, 0), residueMass(residue));
      }
    }
    const std::string expected = toProForma(peptide);
    for (const std::string& text : {expected, toUniModString(peptide), "K." + shifts + ".-", "_" + named + "_"}) {
      ASSERT_EQ(respell(text), expected) << text;
    }
    ASSERT_EQ(respell("n" + totals, BareMass::Total), expected) << totals;
  }
}

TEST(Ions, NamesAndIndexesRoundTrip) {
  for (std::size_t index = 0; index < ionCount(12); ++index) {
    EXPECT_EQ(ionIndex(parseIonName(ionName(ionAt(index, 12))).value(), 12), index);
  }
  for (const char* name : {"y5-H2O^1", "a2^1", "y9^4", "y0^1", "y", "b3^", "b3^1x"})
    EXPECT_FALSE(parseIonName(name)) << name;
}

TEST(Ions, ImpossibleOnesAreZero) {
  const std::vector<double> mzs = ionMzs({parsePeptide("AGS[Phospho]LK"), 2});
  const auto mz = [&](const char* name) { return mzs[ionIndex(parseIonName(name).value(), 5)]; };
  for (const char* name : {"y3^3", "b2-H3PO4^1", "y2-H3PO4^1"}) EXPECT_EQ(mz(name), 0) << name;
  EXPECT_NEAR(mz("b3^1") - mz("b3-H3PO4^1"), 97.9769, 1e-4);
  EXPECT_NEAR(mz("y3^2") - mz("y3-H3PO4^2"), 97.9769 / 2, 1e-4);
}

}  // namespace
}  // namespace neurotopp::test
