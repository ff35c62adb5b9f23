#include <random>

#include "base/Text.h"
#include "io/Psms.h"

namespace neurotopp::test {
namespace {

using testing::Not;

TEST(Psms, EveryFormatPairsWithEveryKindOfSpectra) {
  for (const char* psms :
       {"tiny.pin", "tiny.idXML", "tiny.pep.xml", "tiny.mzid", "tiny.msms.txt", "tiny.sage.tsv", "tiny.psm.tsv"}) {
    for (const char* spectra : {"tiny.mzML", "tiny.mzXML", "tiny.mgf", "tiny.ms2"}) {
      EXPECT_EQ(pairedPsms(sample(psms), {sample(spectra)}), kTinyPsms) << psms << " " << spectra;
    }
  }
}

TEST(Pin, ReadsEveryDialect) {
  struct Dialect {
    const char* writer;
    const char* fields;
    const char* row;
    const char* oxidised;
    const char* alkylated;
    const char* run;
  };
  const std::vector<Dialect> dialects = {
      {"Crux", "filename\tScanNr\tCharge2\tCharge3\tPeptide",
       "target_0_<scan>_<z>_1\t<label>\ttiny.ms2\t<scan>\t<flags>\tK.<peptide>.A", "M[15.99]", "C[57.00]", "tiny.ms2"},
      {"MSFragger", "ScanNr\tPeptide", "tiny.<scan>.<scan>.<z>_1\t<label>\t<scan>\t-.<peptide>.A", "M[15.9949]",
       "C[57.0215]", "tiny"},
      {"Sage", "ScanNr\tFileName\tz=2\tz=3\tPeptide", "7\t<label>\t<scan>\ttiny.mzML\t<flags>\t<peptide>",
       "M[+15.9949]", "C[+57.0215]", "tiny.mzML"},
      {"msgf2pin", "ScanNr\tCharge2\tCharge3\tPeptide",
       "<kind>_SII_8_1_<scan>_<z>_1\t<label>\t<scan>\t<flags>\tK.<peptide>.A", "M[UNIMOD:35]", "C[UNIMOD:4]", "target"},
      {"MS-GF+", "ScanNr\tcharge2\tcharge3\tPeptide", "my run <scan>\t<label>\t<scan>\t<flags>\tK.<peptide>.A",
       "M+15.995", "C+57.021", ""},
      {"sqt2pin, no masses", "ScanNr\tdM\tdM\tPeptide", "tiny_<scan>_<z>_1\t<label>\t<scan>\t0\t0\tK.<peptide>.A",
       "M[16]", "C", "tiny"},
      {"MetaMorpheus", "ScanNr\tPeptides", "3\t<label>\t<scan>\t-.<peptide>.-", "M[Common Variable:Oxidation on M]",
       "C[Common Fixed:Carbamidomethyl on C]", ""},
      {"PercolatorAdapter", "ScanNr\tExpMass\tCalcMass\tcharge2\tcharge3\tPeptide",
       "scan=<scan>\t<label>\t<scan>\t<mz>\t<mz>\t<flags>\tK.<peptide>.A", "M[+15.994915]", "C", ""},
      {"Oktoberfest", "ScanNr\tCharge2\tCharge3\tPeptide",
       "ti-ny-<scan>-<peptide>-<z>-1\t<label>\t<scan>\t<flags>\t_.<peptide>._", "M[UNIMOD:35]", "C[UNIMOD:4]", "ti-ny"},
  };
  const ScratchDir dir;
  const auto store = SpectrumStore::read(sample("tiny.mzML"));
  for (const Dialect& dialect : dialects) {
    const std::vector<std::string> peptides = {format("SA%sPLEVK", dialect.oxidised),
                                               format("GL%sDEYTAR", dialect.alkylated), "FIDNESTGLAVYK", "TYEPGVDLR"};
    std::string text = format("SpecId\tLabel\t%s\tProteins\r\n", dialect.fields);
    for (std::size_t i = 0; i < peptides.size(); ++i) {
      const SpectrumInfo& info = store->spectra()[i];
      std::string row = dialect.row;
      for (const auto& [key, value] :
           std::vector<std::pair<std::string, std::string>>{{"<scan>", std::to_string(info.scan)},
                                                            {"<z>", std::to_string(info.precursorCharge)},
                                                            {"<label>", i == 3 ? "-1" : "1"},
                                                            {"<kind>", i == 3 ? "decoy" : "target"},
                                                            {"<flags>", info.precursorCharge == 2 ? "1\t0" : "0\t1"},
                                                            {"<mz>", std::to_string(info.precursorMz)},
                                                            {"<peptide>", peptides[i]}}) {
        if (contains(row, key)) row = replaced(row, key, value);
      }
      text += row + "\tP1\t\r\n";
    }
    const std::string path = writeGzip(dir.file("search.pin.gz"), text);
    const LogCapture quiet;
    EXPECT_EQ(pairedPsms(path), kTinyPsms) << dialect.writer;
    EXPECT_THAT(CandidateFile::open(path)->table().runs, ElementsAre(dialect.run)) << dialect.writer;
  }
}

TEST(Pin, WorksOutFixedModificationsFromEitherMass) {
  struct Case {
    const char* columns;
    double offset;
    std::vector<std::pair<char, std::string>> fixed;
  };
  const ScratchDir dir;
  const LogCapture quiet;
  for (const Case& one :
       std::vector<Case>{{"CalcMass", kProtonMass, {}},
                         {"CalcMass", 0, {{'C', "Methylthio"}}},
                         {"CalcMass", kProtonMass, {{'n', "TMT6plex"}, {'K', "TMT6plex"}, {'C', "Carbamidomethyl"}}},
                         {"CalcMass", kProtonMass, {{'K', "Lys8"}, {'R', "Arg10"}}},
                         {"CalcMass", 0, {{'Y', "Nitro"}, {'c', "Amidated"}}},
                         {"ExpMass", 2.01, {{'n', "TMTpro"}, {'K', "TMTpro"}, {'C', "Carbamidomethyl"}}}}) {
    std::mt19937 random(2);
    std::string text = format("SpecId\tLabel\tScanNr\t%s\tPeptide\tProteins\n", one.columns);
    std::vector<std::string> expected;
    for (int scan = 0; scan < 300; ++scan) {
      Peptide peptide;
      for (auto length = 7 + random() % 15; length > 0; --length)
        peptide.sequence += "ACDEFGHIKLMNPQRSTVWY"[random() % 20];
      const std::string sites = 'n' + peptide.sequence + 'c';
      for (int i = 0; i < static_cast<int>(sites.size()); ++i) {
        for (const auto& [site, name] : one.fixed) {
          if (sites[i] == site) addModification(peptide, i - 1, findModification(name));
        }
      }
      const double error = scan == 100 ? 500 : 0;
      text += format("run_%d_2_1\t1\t%d\t%.4f\tK.%s.A\tP\n", scan, scan, neutralMass(peptide) + one.offset + error,
                     peptide.sequence.c_str());
      expected.push_back(toProForma(peptide));
    }
    const auto file = CandidateFile::open(dir.write("search.pin", text));
    for (std::size_t i = 0; i < expected.size(); ++i)
      ASSERT_EQ(toProForma(file->table().analytes.at(i).precursor.peptide), expected[i]);
  }
}

TEST(Pin, PooledSearchesKeepTheirOwnFixedModifications) {
  const ScratchDir dir;
  const LogCapture quiet;
  const std::string pin = readFile(sample("tiny.pin"));
  const std::string mass = format("%.4f", neutralMass(parsePeptide("GLC[Carbamidomethyl]DEYTAR")) + kProtonMass);
  const std::string free = replaced(replaced(pin, "tiny_", "free_"), mass, format("%.4f", std::stod(mass) - 57.0215));
  const auto file = CandidateFile::open(dir.write("pooled.pin", pin + free));
  const CandidateTable& table = file->table();
  EXPECT_EQ(toProForma(table.analytes[table.candidates.at(1).analyte].precursor.peptide), "GLC[Carbamidomethyl]DEYTAR");
  EXPECT_EQ(toProForma(table.analytes[table.candidates.at(5).analyte].precursor.peptide), "GLCDEYTAR");
}

TEST(Pin, AddingColumnsKeepsEveryByteAndRow) {
  const ScratchDir dir;
  std::mt19937 random(9);
  for (int trial = 0; trial < 60; ++trial) {
    const auto pick = [&](const std::vector<std::string>& options) { return options[random() % options.size()]; };
    std::string input;
    std::string expected;
    const auto addLine = [&](const std::string& head, const std::string& ours, const std::string& tail) {
      input += head + tail;
      expected += head + ours + tail;
    };
    const std::string ending = pick({"\n", "\r\n"});
    const auto addHeader = [&] {
      addLine("SpecId\tlabel\tScanNr\tscore \tx\t", "nt_a\tnt_b\t", "Peptide\tProteins" + ending);
    };
    addHeader();
    if (random() % 2 == 0) addLine("defaultDirection\t-\t-\t1", "\t0\t0\t0", ending);
    std::vector<Column> columns = {{"b", {}}, {"a", {}}};
    for (int row = 0, rows = static_cast<int>(1 + random() % 30); row < rows; ++row) {
      if (random() % 10 == 0) addLine(pick({"", "\t\t"}), "", ending);
      if (random() % 20 == 0) addHeader();
      columns[0].values.push_back(static_cast<float>(row));
      columns[1].values.push_back(-0.25F);
      std::string tail = pick({"K.PEPTIDEK.A", "-.M[16]XUK.-", "PEM*K", "K.PE[what]K.A"});
      for (auto proteins = 1 + random() % 4; proteins > 0; --proteins)
        tail += "\t" + pick({"sp|P1|A", "\"q", "a b;c", "\xE9\xFF", "%s", ""});
      addLine(pick({"id", "r_1_2_1", " "}) + "\t" + pick({"1", "-1", "+1"}) + "\t1\t" +
                  pick({"1.50", "1e-05", "nan", "+3"}) + "\t 0.10 \t",
              format("-0.25\t%d\t", row), tail + (row + 1 < rows || random() % 2 == 0 ? ending : ""));
    }
    ASSERT_EQ(readFile(withColumns(dir.write("in.pin", input), dir.file("out.pin"), columns)), expected);
  }
}

TEST(Psms, ColumnsEndUpTheSameInAnyOrderAndInPlace) {
  const ScratchDir dir;
  const Column a{"a", {1, 2, 3, 0.1F}};
  const Column b{"b", {5, 6, 7, 1e-7F}};
  for (const char* name : {"tiny.pin", "tiny.idXML", "tiny.openswath.tsv"}) {
    const std::string atOnce = readFile(withColumns(sample(name), dir.file("once.dat"), {a, b}));
    const std::string path = withColumns(sample(name), dir.file("steps.dat"), {b});
    withColumns(path, path, {{"a", {9, 9, 9, 9}}});
    EXPECT_EQ(readFile(withColumns(path, path, {a})), atOnce) << name;
    const LogCapture quiet;
    EXPECT_EQ(CandidateFile::open(path)->table().engineScores.size(),
              CandidateFile::open(sample(name))->table().engineScores.size());
  }
}

TEST(IdXml, GainsOurValuesAndLosesNothing) {
  const ScratchDir dir;
  const std::vector<Column> columns = {{"a", {1.5F, 1.5F, 1.5F, 1.5F}}};
  const std::string input = readFile(sample("tiny.idXML"));
  const std::string list = "\n\t\t\t\t<UserParam type=\"string\" name=\"extra_features\" value=\"score,nt_a\"/>";
  const std::string value = "\n\t\t\t\t<UserParam type=\"float\" name=\"nt_a\" value=\"1.5\"/>";
  const std::string expected =
      replaced(replaced(input, "(C)\"/>", "(C)\"/>" + list), "\n\t\t\t</PeptideHit>", value + "\n\t\t\t</PeptideHit>");
  EXPECT_EQ(readFile(withColumns(sample("tiny.idXML"), dir.file("out.idXML"), columns)), expected);

  const std::string listed = dir.write("listed.idXML", replaced(expected, "score,nt_a", "COMET:xcorr,nt_a,delta"));
  EXPECT_THAT(readFile(withColumns(listed, listed, columns)), HasSubstr("\"COMET:xcorr,delta,nt_a\""));

  const std::string unlabelled =
      ">\n\t\t\t\t<UserParam type=\"string\" name=\"target_decoy\" value=\"decoy\"/>\n\t\t\t</PeptideHit>";
  const std::string bare = dir.write("bare.idXML", replaced(input, unlabelled, " />"));
  EXPECT_THAT(readFile(withColumns(bare, bare, columns)), HasSubstr("\"PH_2\">" + value + "</PeptideHit>"));
  EXPECT_EQ(pairedPsms(bare), kTinyPsms);
}

TEST(IdXml, IsWrittenFromPepXmlAndMzIdentMl) {
  const ScratchDir dir;
  const std::vector<Column> columns = {{"a", {1, 2, 3, 4}}};
  const std::string fromPepXml = withColumns(sample("tiny.pep.xml"), dir.file("a.idXML"), columns);
  const std::string fromMzid = withColumns(sample("tiny.mzid"), dir.file("b.idXML"), columns);
  EXPECT_EQ(pairedPsms(fromPepXml), kTinyPsms);
  EXPECT_EQ(pairedPsms(fromMzid), kTinyPsms);
  EXPECT_THAT(readFile(fromPepXml),
              AllOf(HasSubstr("\"ln_expect,xcorr,nt_a\""), HasSubstr("P&#38;&#34;&#60;&#233;&#62;")));
  // The q-value was computed from the labels, so it is no feature.
  EXPECT_THAT(readFile(fromMzid), HasSubstr("\"ln_MS-GF:SpecEValue,nt_a\""));
  EXPECT_THAT(errorOf([&] { return withColumns(sample("tiny.mzid"), dir.file("c.mzid"), columns); }),
              HasSubstr("as idXML only"));
}

TEST(Pin, NamesThePlaceOfDamage) {
  const ScratchDir dir;
  const std::string pin = readFile(sample("tiny.pin"));
  const auto cause = [&](const std::string& content) {
    return errorOf([&] { return pairedPsms(dir.write("s.pin", content)); });
  };
  EXPECT_THAT(cause(pin.substr(0, pin.size() - 22)), AllOf(HasSubstr("s.pin', line 6"), HasSubstr("cut off")));
  EXPECT_THAT(cause(pin.substr(0, pin.find("tiny_11"))), HasSubstr("holds no PSM"));
  EXPECT_THAT(cause(replaced(pin, "Peptide", "Sequence")), HasSubstr("no pin header"));
  EXPECT_THAT(cause(replaced(pin, "\t-1\t", "\tdecoy\t")), HasSubstr("-1 for a decoy"));
  EXPECT_THAT(cause(replaced(pin, "\t2.50", "")), AllOf(HasSubstr("line 4"), HasSubstr("field missing")));
  EXPECT_THAT(cause(replaced(pin, "\t2.50", "\t2.50\t1")), HasSubstr("field too many"));
  EXPECT_THAT(cause(replaced(pin, "3.50", "3,50")), HasSubstr("decimal point"));
  EXPECT_THAT(cause(pin + replaced(pin, "Xcorr", "Sp")), HasSubstr("second header"));
}

TEST(Pairing, KeepsAPsmWithNoSpectrumOrNoPeptide) {
  const ScratchDir dir;
  const std::string pin =
      replaced(replaced(readFile(sample("tiny.pin")), "13_3_1\t1\t13", "14_3_1\t1\t14"), "TYEP", "TY#P");
  EXPECT_THAT(pairedPsms(dir.write("s.pin", pin)), HasSubstr("FIDNESTGLAVYK/3+ -1 nan\nunreadable peptide/2- 3 720\n"));
}

TEST(Pairing, GoesByNameThenByContent) {
  const ScratchDir dir;
  const LogCapture quiet;
  const std::string mgf = readFile(sample("tiny.mgf"));
  const std::string other = dir.write("dataset_1.dat", replaced(mgf, "PEPMASS=", "PEPMASS=1"));
  const std::string renamed = dir.write("dataset_2.dat", mgf);
  const auto match = [&](const std::vector<std::string>& paths) {
    return CandidateFile::open(sample("tiny.pin"))->matchRuns(paths);
  };
  EXPECT_THAT(match({dir.write("broken.mzML", "<mzML>"), sample("tiny.mgf"), renamed}), ElementsAre(1));
  EXPECT_THAT(match({other, renamed}), ElementsAre(1));
  EXPECT_THAT(match({dir.file("broken.mzML"), renamed}), ElementsAre(1));
  EXPECT_THAT(errorOf([&] { return match({dir.file("broken.mzML"), other}); }), HasSubstr("cut off"));
  EXPECT_THAT(errorOf([&] { return match({renamed, dir.write("dataset_3.dat", mgf)}); }), HasSubstr("alike"));
  EXPECT_THAT(errorOf([&] {
                return match({other, dir.write("dataset_4.dat", readFile(other))});
              }),
              HasSubstr("None of the files"));
  EXPECT_THAT(errorOf([&] { return pairedPsms(sample("tiny.pin"), {other}); }),
              AllOf(HasSubstr("only 0 of 4 PSMs"), HasSubstr("scan 11 has the precursor m/z 1445.")));
}

TEST(Pairing, SortsOutPooledRunsWithOrWithoutNames) {
  REQUIRE_REFERENCE_DATA();
  const ScratchDir dir;
  const LogCapture quiet;
  std::string pooled;
  std::vector<std::string> spectra;
  for (const char* run : {"2_snip_16173-16526", "4_snip_11989-12231"}) {
    const std::string stem = dataFile("dda/hek293/20100609_Velos1_TaGe_SA_293_") + run;
    pooled += readFile(stem + ".pin");
    spectra.insert(spectra.begin(), dir.write(format("dataset_%zu.dat", spectra.size()), readFile(stem + ".mzML")));
  }
  const std::string expected = pairedPsms(dir.write("named.pin", pooled), spectra);
  EXPECT_THAT(expected, AllOf(HasSubstr("C[Carbamidomethyl]"), Not(HasSubstr(" -1 "))));
  EXPECT_THAT(CandidateFile::open(dir.file("named.pin"))->matchRuns(spectra), ElementsAre(1, 0));
  const std::string nameless = dir.write("nameless.pin", replaced(pooled, "_1\t", "x\t"));
  EXPECT_EQ(CandidateFile::open(nameless)->table().runs.size(), 1U);
  EXPECT_TRUE(pairedPsms(nameless, spectra) == expected);
}

TEST(Psms, ReadsAndPairsTheReferenceFiles) {
  REQUIRE_REFERENCE_DATA();
  const ScratchDir dir;
  const LogCapture quiet;
  int files = 0;
  for (const char* folder : {"formats/pin", "formats/ids"}) {
    for (const auto& entry : std::filesystem::directory_iterator(dataFile(folder))) {
      const auto file = CandidateFile::open(entry.path());
      const std::size_t rows = file->table().candidates.size();
      for (const Analyte& analyte : file->table().analytes) ASSERT_GT(analyte.mz, 100) << entry.path();
      file->write(dir.file("out.dat"), {{"a", std::vector<float>(rows, 1)}});
      EXPECT_EQ(CandidateFile::open(dir.file("out.dat"))->table().candidates.size(), rows) << entry.path();
      ++files;
    }
  }
  EXPECT_GE(files, 13);
  const std::string shewanella = dataFile("dda/shewanella/QC_Shew_18_02_Excerpt");
  const std::string fromPin = pairedPsms(shewanella + ".pin", {shewanella + ".mzML"});
  EXPECT_THAT(fromPin, AllOf(Not(HasSubstr("Carbamidomethyl")), Not(HasSubstr(" -1 "))));
  EXPECT_TRUE(pairedPsms(shewanella + ".pep.xml", {shewanella + ".mzML"}) == fromPin);
  EXPECT_TRUE(pairedPsms(shewanella + ".idXML", {shewanella + ".mzML"}) ==
              pairedPsms(dataFile("formats/pin/openms_shewanella.pin"), {shewanella + ".mzML"}));
  EXPECT_THAT(pairedPsms(dataFile("formats/pin/crux_demo.pin"), {dataFile("formats/spectra/demo.mgf")}),
              AllOf(HasSubstr("C[Carbamidomethyl]VLADK"), Not(HasSubstr(" -1 "))));
  // This MGF has no scan numbers.
  EXPECT_THAT(
      pairedPsms(dataFile("dda/ecoli_iontrap/Test1000Ecoli.pin"), {dataFile("formats/spectra/bruker_iontrap.mgf")}),
      Not(HasSubstr(" -1 ")));
}

}  // namespace
}  // namespace neurotopp::test
