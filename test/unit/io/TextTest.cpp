#include <random>

#include "io/Fixtures.h"
#include "io/Sqlite.h"
#include "neurotopp/io/FileType.h"
#include "neurotopp/io/PeptideTable.h"
#include "neurotopp/io/TextTable.h"

namespace neurotopp::test {
namespace {

std::string asUtf16(const std::string& ascii, bool little) {
  std::string text;
  for (const char c : ascii) text += little ? std::string{c, '\0'} : std::string{'\0', c};
  return text;
}

std::string describeTable(const std::string& path) {
  std::string text;
  for (const PeptideRow& row : readPeptideTable(path)) {
    text += format("%s/%d %g %s\n", toProForma(row.precursor.peptide).c_str(), row.precursor.charge,
                   row.collisionEnergy.value_or(0), row.protein.c_str());
  }
  return text;
}

TEST(PeptideTable, EveryWayOfSavingGivesTheCleanResult) {
  const ScratchDir dir;
  const std::string clean = readFile(sample("peptides.tsv"));
  const std::string expected =
      "SAM[Oxidation]PLEVK/2 27.5 PROT_A\nGLC[Carbamidomethyl]DEYTAR/2 30 PROT_B\n[Acetyl]-FIDNES[Phospho]TGLAVYK/3 "
      "32.5 PROT_A\n";
  const std::string semicolons = replaced(replaced(clean, "\t", ";"), ".", ",");
  const std::string quoted =
      '"' + replaced(replaced(clean.substr(0, clean.size() - 1), "\t", "\",\""), "\n", "\"\n\"") + '"';
  const std::vector<std::string> variants = {clean,
                                             "\xEF\xBB\xBF" + clean,
                                             "\xFF\xFE" + asUtf16(replaced(clean, "\n", "\r\n"), true),
                                             "\xFE\xFF" + asUtf16(clean, false),
                                             asUtf16(clean, true),
                                             replaced(clean, "\n", "\r"),
                                             semicolons,
                                             "sep=;\n" + semicolons,
                                             replaced(clean, "\t", ","),
                                             quoted,
                                             replaced(quoted, ".", ","),
                                             "Peptides, and their charge\t\t\n\n" + clean,
                                             replaced(clean, "\n", "\t\t\n\n \t\t\n"),
                                             replaced(clean, "\t", " \t "),
                                             replaced(clean, "peptide\tcharge", "Modified Sequence\tCHARGE"),
                                             replaced(clean, "\t2\t", "\t2+\t"),
                                             replaced(clean, "\t2\t", "\t2.0\t"),
                                             replaced(clean, "GLC", "peptide\tcharge\tnce\tprotein\nGLC")};
  for (const std::string& variant : variants) {
    EXPECT_EQ(describeTable(dir.write("table.dat", variant)), expected) << variant;
    EXPECT_EQ(fileTypeOf(dir.file("table.dat")), FileType::Table) << variant;
  }
  EXPECT_EQ(describeTable(writeGzip(dir.file("table.tsv.gz"), clean)), expected);
}

TEST(PeptideTable, NamesThePlaceAndTheCause) {
  const ScratchDir dir;
  const auto cause = [&](const std::string& content) {
    return errorOf([&] { return readPeptideTable(dir.write("t.csv", content)); });
  };
  EXPECT_THAT(cause(""), HasSubstr("is empty"));
  EXPECT_THAT(cause("peptide,charge\n"), HasSubstr("no peptide"));
  EXPECT_THAT(cause("peptide,mass\nPEPK,2\n"), HasSubstr("no column 'charge'"));
  EXPECT_THAT(cause("peptide,charge,Charge\nPEPK,2,3\n"), HasSubstr("two columns"));
  EXPECT_THAT(cause("peptide,charge\nPEPK,2\nPEPK,two\n"), AllOf(HasSubstr("t.csv', line 3"), HasSubstr("'two'")));
  EXPECT_THAT(cause("peptide,charge\nPEPK,2.5\n"), HasSubstr("such as 2 or 2+"));
  EXPECT_THAT(cause("peptide,charge\nPE?K,2\n"), AllOf(HasSubstr("line 2"), HasSubstr("unexpected '?K'")));
  EXPECT_THAT(cause("peptide,charge,nce\nPEPK,2,27,5\n"), HasSubstr("save the table with tabs"));
  EXPECT_THAT(cause("peptide;charge;nce\nPEPK;2;1.027,5\n"), HasSubstr("thousands"));
  EXPECT_THAT(cause("peptide;charge;nce\nPEPK;2;27.5\nPEPR;2;1,027\n"), HasSubstr("other decimal mark"));
  EXPECT_THAT(cause("peptide,charge\n\"PEPK,2\nPEPR,2\n"), HasSubstr("quote opened in line 2"));
  EXPECT_THAT(cause("PK\x03\x04xl/workbook.xml"), HasSubstr("workbook"));
  EXPECT_THAT(cause(std::string("peptide,charge\nPE\0K,2\n", 22)), HasSubstr("zero byte"));
  EXPECT_THAT(cause(std::string(kMaxLineBytes + 1, 'A')), HasSubstr("limit of 16 MB"));
  const std::string archive = readFile(writeGzip(dir.file("t.gz"), readFile(sample("peptides.tsv"))));
  EXPECT_THAT(cause(archive.substr(0, archive.size() - 12)), HasSubstr("cut-off gzip"));
}

TEST(LineReader, LinesAndEndingsAddUpToTheFile) {
  const ScratchDir dir;
  std::mt19937 random(3);
  std::string content = "first\n";
  std::size_t count = 1;
  // Long enough for every kind of ending to straddle two blocks.
  for (; content.size() < 700000; ++count)
    content += std::string(1 + random() % 3, 'x') + std::array{"\n", "\r\n", "\r"}[random() % 3];
  for (const std::string& saved : {content, asUtf16(content, true)}) {
    LineReader lines(dir.write("lines.txt", saved));
    std::string joined;
    for (std::string_view line; lines.next(line);) joined.append(line).append(lines.ending());
    EXPECT_TRUE(joined == content);
    EXPECT_EQ(lines.lineNumber(), count);
  }
}

TEST(LineReader, TurnsUtf16IntoUtf8) {
  const ScratchDir dir;
  LineReader lines(dir.write("lines.txt", std::string("\xFF\xFE\xE9\0\xAC\x20\x3D\xD8\x00\xDE", 10)));
  std::string_view line;
  ASSERT_TRUE(lines.next(line));
  EXPECT_EQ(line, "\xC3\xA9\xE2\x82\xAC\xF0\x9F\x98\x80");
}

TEST(FileType, FollowsTheContentOfARenamedFile) {
  const ScratchDir dir;
  for (const char* name :
       {"tiny.pin", "tiny.idXML", "tiny.pep.xml", "tiny.mzid", "tiny.mzML", "tiny.mzXML", "tiny.mgf", "tiny.ms2"}) {
    EXPECT_EQ(fileTypeOf(writeGzip(dir.file("dataset_1.dat"), readFile(sample(name)))), fileTypeByName(name)) << name;
  }
  EXPECT_EQ(fileTypeOf(sample("tiny.openswath.tsv")), FileType::OpenSwathTsv);
  EXPECT_EQ(fileTypeOf(dir.write("a.txt", ">sp|P1|A\nMKR*\n")), FileType::Fasta);
  EXPECT_EQ(fileTypeOf(dir.write("a.csv", "Precursor Mz;Product Mz\n")), FileType::LibraryTsv);
  EXPECT_EQ(fileTypeByName("A.PEP.XML.gz"), FileType::PepXml);
  EXPECT_EQ(runName("D:\\raw\\run.1.chrom.mzML.gz"), "run.1");
  EXPECT_THAT(errorOf([&] { return fileTypeOf(dir.file("absent.pin")); }), HasSubstr("No such file"));
}

TEST(Sqlite, UsersTextStaysText) {
  const ScratchDir dir;
  const std::string text = "x\"'); DROP TABLE T; --";
  const std::string path = dir.file("file:a?mode=memory#%20.db");
  auto database = SqlDatabase::write(path, "out.db");
  database.execute("CREATE TABLE T(ID INT, " + SqlDatabase::quoteName(text) + " TEXT)");
  database.prepare("INSERT INTO T VALUES (?, ?)").run(-9007199254740993, text);
  const auto reopened = SqlDatabase::read(path);
  EXPECT_THAT(reopened.columns("T"), ElementsAre("ID", text));
  auto row = reopened.prepare("SELECT * FROM T");
  ASSERT_TRUE(row.step());
  EXPECT_EQ(row.integer(0), -9007199254740993);
  EXPECT_EQ(row.text(1), text);
}

}  // namespace
}  // namespace neurotopp::test
