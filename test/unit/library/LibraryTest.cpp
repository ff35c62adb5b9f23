#include <map>

#include "Support.h"
#include "library/Assay.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/library/LibraryBuilder.h"
#include "neurotopp/library/LibraryReader.h"

namespace neurotopp {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::vector<LibraryEntry> entriesOf(const std::string& path) {
  std::vector<LibraryEntry> entries;
  readLibrary(path, [&](LibraryEntry& entry) { entries.push_back(std::move(entry)); });
  return entries;
}

float intensityOf(const ObservedSpectrum& spectrum, const char* ion) {
  return spectrum.intensity.at(ionIndex(parseIonName(ion).value(), spectrum.precursor.peptide.length()));
}

TEST(ChooseFragments, TakesTheStrongestThatAreAllowed) {
  const Precursor precursor{parsePeptide("LGGNEQVTR"), 2};  // m/z 487.3
  std::vector<float> intensity(ionCount(9));
  // At m/z 276.2, 503.3, 860.4, 430.7 and 342.2.
  const std::map<std::string, float> predicted = {
      {"y2^1", 1.0F}, {"y4^1", 0.8F}, {"y8^1", 0.6F}, {"y8^2", 0.4F}, {"b4^1", 0.2F}};
  for (const auto& [name, value] : predicted) intensity[ionIndex(parseIonName(name).value(), 9)] = value;
  const auto chosenWith = [&](auto change) {
    FragmentChoice choice;
    change(choice);
    std::vector<std::string> names;
    for (const AssayFragment& one : chooseFragments(precursor, intensity, choice)) names.push_back(ionName(one.ion));
    return names;
  };
  EXPECT_THAT(chosenWith([](auto&) {}), ElementsAre("y4^1", "y8^1", "y8^2", "b4^1"));
  EXPECT_THAT(chosenWith([](auto& c) { c.topN = 2, c.minOrdinal = 1; }), ElementsAre("y2^1", "y4^1"));
  EXPECT_THAT(chosenWith([](auto& c) { c.minMz = 350, c.maxMz = 800; }), ElementsAre("y4^1", "y8^2"));
  EXPECT_THAT(chosenWith([](auto& c) { c.maxCharge = 1, c.isolationWidth = 40; }), ElementsAre("y8^1", "b4^1"));
  EXPECT_THAT(chosenWith([](auto& c) {
                c.isolationWindows = {{425, 490}, {490, 900}};
              }),
              ElementsAre("y4^1", "y8^1", "b4^1"));
}

TEST(IsolationWindows, AreReadInEachSpelling) {
  const test::ScratchDir folder;
  for (const char* text : {"start\tend\n400\t425.5\n", "400 425.5", "low;high\n400,0;425,5\n", "400,425.5,412\n"}) {
    EXPECT_THAT(readIsolationWindows(folder.write("w.txt", text)), ElementsAre(std::pair(400.0, 425.5))) << text;
  }
  EXPECT_THAT(test::errorOf([&] { readIsolationWindows(folder.write("w.txt", "400 425\n450 425\n")); }),
              HasSubstr("line 2"));
}

const Predictor& shippedModel() {
  useThreads(1);
  static const Predictor predictor = Predictor::load();
  return predictor;
}

constexpr const char* kPeptides =
    "peptide\tcharge\tprotein\n"
    "LGGNEQVTR\t2\tsp|P1|A&'B<;P2\n"
    "LGGNEQVTR\t3\tsp|P1|A&'B<;P2\n"
    "[Acetyl]-AS[Phospho]DC[Carbamidomethyl]FGM[Oxidation]HLK\t2\tP2\n"
    "[TMT6plex]-KYN[Deamidated]DEFAGK[TMT6plex]\t2\tP2\n"
    "Q[Gln->pyro-Glu]ELVS[+12.3456]AAK[GG]DLR-[Amidated]\t3\tP2\n"
    "AAXAAAAK\t2\tP2\n";

class EachFormat : public ::testing::TestWithParam<std::pair<LibraryFormat, const char*>> {};

TEST_P(EachFormat, HoldsWhatTheModelPredictsForTargetsAndDecoysAlike) {
  const test::ScratchDir folder;
  const std::string path = folder.file(GetParam().second);
  LibraryOptions options;
  options.format = GetParam().first;
  const Targets targets = readTargets(folder.write("peptides.tsv", kPeptides));
  const LibrarySummary summary = buildLibrary(targets, shippedModel(), options, path);
  EXPECT_EQ(summary.targets, 5);
  EXPECT_EQ(summary.decoys, 5);

  const std::vector<LibraryEntry> entries = entriesOf(path);
  ASSERT_EQ(entries.size(), 10);
  EXPECT_THAT(entries[0].proteins, ElementsAre("sp|P1|A&'B<", "P2"));
  EXPECT_THAT(entries[2].proteins, ElementsAre("DECOY_sp|P1|A&'B<", "DECOY_P2"));
  for (const LibraryEntry& entry : entries) {
    const std::string name = toProForma(entry.precursor.peptide);
    EXPECT_EQ(entry.decoy, std::string(kPeptides).find("\n" + name + "\t") == std::string::npos) << name;
    const Prediction prediction = shippedModel().predict({entry.precursor}).at(0);
    EXPECT_NEAR(entry.rt, prediction.irt, 0.5) << name;
    const auto expected = chooseFragments(entry.precursor, prediction.intensity, options.fragments);
    ASSERT_EQ(entry.peaks.size(), expected.size()) << name;
    const double scale = options.format == LibraryFormat::SpectronautTsv ? 100 : 10000;
    for (const AssayFragment& fragment : expected) {
      const auto peak = std::find_if(entry.peaks.begin(), entry.peaks.end(),
                                     [&](const LibraryPeak& p) { return std::abs(p.mz - fragment.mz) < 1e-5; });
      ASSERT_NE(peak, entry.peaks.end()) << name << ' ' << ionName(fragment.ion);
      EXPECT_NEAR(peak->intensity / scale, fragment.intensity, 0.02);
      EXPECT_EQ(peak->ion.value().ordinal, fragment.ion.ordinal);
      EXPECT_EQ(peak->ion.value().charge, fragment.ion.charge);
      EXPECT_EQ(peak->ion.value().series, fragment.ion.series);
    }
  }

  const Observations observed = readLibraryObservations(path, "mine");
  EXPECT_EQ(observed.spectra.size(), 5);
  EXPECT_EQ(observed.retention.size(), 4);
  // Predicted anew, its decoys are replaced and not taken for targets.
  const LibrarySummary again = buildLibrary(readTargets(path), shippedModel(), options, path);
  EXPECT_EQ(again.targets, 5);
  EXPECT_EQ(again.decoys, 5);
}

INSTANTIATE_TEST_SUITE_P(Library, EachFormat,
                         ::testing::Values(std::pair(LibraryFormat::Pqp, "l.pqp"),
                                           std::pair(LibraryFormat::Traml, "l.TraML"),
                                           std::pair(LibraryFormat::OpenSwathTsv, "l.tsv"),
                                           std::pair(LibraryFormat::SpectronautTsv, "s.tsv"),
                                           std::pair(LibraryFormat::Msp, "l.msp")));

TEST(BuildLibrary, UsesEachPrecursorsOwnCollisionEnergy) {
  const test::ScratchDir folder;
  const auto libraryOf = [&](const std::string& rows, std::optional<float> energy) {
    LibraryOptions options = defaultLibraryOptions(LibraryFormat::Msp);
    options.conditions.collisionEnergy = energy;
    const Targets targets = readTargets(folder.write("p.tsv", "peptide\tcharge\tnce\n" + rows));
    buildLibrary(targets, shippedModel(), options, folder.file("l.msp"));
    return test::readFile(folder.file("l.msp"));
  };
  EXPECT_EQ(libraryOf("LGGNEQVTR\t2\t22\nELVISLIVESK\t2\t38\n", std::nullopt),
            libraryOf("LGGNEQVTR\t2\t30\n", 22) + libraryOf("ELVISLIVESK\t2\t\n", 38));
}

TEST(BuildLibrary, LeavesNoFileWhenNothingCanBePredicted) {
  const test::ScratchDir folder;
  const Targets targets = readTargets(folder.write("p.tsv", "peptide\tcharge\nAAXAAAAK\t2\n"));
  for (const char* name : {"l.pqp", "l.TraML", "l.tsv"}) {
    const LibraryOptions options = defaultLibraryOptions(libraryFormatOf(name));
    EXPECT_THAT(test::errorOf([&] { buildLibrary(targets, shippedModel(), options, folder.file(name)); }),
                HasSubstr("No target precursor"));
  }
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.file("")), {}), 1);
}

TEST(MspReader, ReadsNistAndPrositStyles) {
  const test::ScratchDir folder;
  const std::string path = folder.write("l.msp", R"msp(Name: LGGM(O)CQVTR/2
MW: 1
Comment: Spec=Consensus Mods=2/3,M,Oxidation/4,C,CAM Protein="P1 some protein" RT=12.5
Num peaks: 4
276.2	10	"y2/0.03,b5^2/0.1"
357.2	99	"y3-18/0.0"
375.4	20	"y3/0.17 5/5 0.4"
376.2	99	"y3i/0.0"

Name: KGGNEQVTR/3_2(0,K,TMT)(0,K,TMT)_30eV
Comment: Mods=2(0,K,TMT)(0,K,TMT) NCE=28
Num Peaks: 0

Name: LGGNEQVTR/2
Comment: Parent=487.2567 Collision_energy=0.35 Mods=0 ModString=LGGNEQVTR///2 iRT=-24.9
Num peaks: 4
175.1190	0.5	"y1/0.0ppm"
276.1666	0.25
430.7147	1.0	"y8^2/0.0ppm"
485.2830	0.9	"y4-H2O/0.0ppm"
)msp");
  const std::vector<LibraryEntry> entries = entriesOf(path);
  ASSERT_EQ(entries.size(), 3);
  EXPECT_EQ(toProForma(entries[0].precursor.peptide), "LGGM[Oxidation]C[Carbamidomethyl]QVTR");
  EXPECT_THAT(entries[0].proteins, ElementsAre("P1"));
  EXPECT_EQ(entries[0].peaks.at(2).ion.value().ordinal, 3);
  EXPECT_FALSE(entries[0].peaks.at(1).ion || entries[0].peaks.at(3).ion);
  EXPECT_EQ(toProForma(entries[1].precursor.peptide), "[TMT6plex]-K[TMT6plex]GGNEQVTR");
  EXPECT_EQ(entries[1].precursor.charge, 3);

  const Observations observed = readLibraryObservations(path, "mine");
  ASSERT_EQ(observed.spectra.size(), 1);
  const ObservedSpectrum& spectrum = observed.spectra[0];
  EXPECT_FLOAT_EQ(spectrum.collisionEnergy.value(), 35);
  EXPECT_FLOAT_EQ(intensityOf(spectrum, "y2^1"), 0.25F);
  EXPECT_FLOAT_EQ(intensityOf(spectrum, "y8^2"), 1);
  EXPECT_FLOAT_EQ(intensityOf(spectrum, "y4^1"), 0);
  EXPECT_FLOAT_EQ(observed.retention.at(1).rt, -24.9F);
}

TEST(TableReader, JoinsScatteredRowsAndChecksAnnotations) {
  const test::ScratchDir folder;
  const std::string path = folder.write("l.csv", R"(My library

modifiedpeptide;PRECURSORCHARGE;iRT;FragmentMz;RelativeIntensity;FragmentType;FragmentNumber;FragmentCharge
_LGGNEQVTR_;2+;-24,9;375,235;50;y;3;1
_ELVISK_;2+;10;347,229;50;y;3;1
_LGGNEQVTR_;2+;-24,9;485,283;70;y;4;1
_LGGNEQVTR_;2+;-24,9;632,336;80;Y;5;1
_LGGNEQVTR_;2+;-24,9;430,715;90;y;8;2
)");
  const Observations observed = readLibraryObservations(path, "mine");
  ASSERT_EQ(observed.spectra.size(), 1);
  EXPECT_EQ(observed.spectra[0].coverage, Coverage::TopN);
  EXPECT_FLOAT_EQ(intensityOf(observed.spectra[0], "y3^1"), 50);
  EXPECT_FLOAT_EQ(intensityOf(observed.spectra[0], "y4^1"), 0);  // That peak has lost water.
  EXPECT_FLOAT_EQ(intensityOf(observed.spectra[0], "y8^2"), 90);
  EXPECT_EQ(readTargets(path).sequences.size(), 2);
}

TEST(LibraryReader, NamesWhatIsWrong) {
  const test::ScratchDir folder;
  const auto errorIn = [&](const std::string& name, const std::string& content) {
    return test::errorOf([&] { entriesOf(folder.write(name, content)); });
  };
  EXPECT_THAT(errorIn("a.msp", "Name: AAK/2\nNum peaks: 2\n100 1\n"), HasSubstr("ends among an entry's peaks"));
  EXPECT_THAT(errorIn("b.msp", "Name: AAK/2\nNum peaks: 1\n100 1\n200 1\n"), HasSubstr("line 4"));
  EXPECT_THAT(errorIn("c.msp", "Name: AAK/2\nComment: Mods=1/1,C,CAM\nNum peaks: 0\n"), HasSubstr("Mods=1/1,C,CAM"));
  EXPECT_THAT(errorIn("d.tsv", "Sequence\tCharge\tProductMz\tLibraryIntensity\n\t1\t100\t1\n"), HasSubstr("compound"));
  EXPECT_THAT(errorIn("e.tsv", "Sequence\tCharge\tProductMz\tLibraryIntensity\nAAK\t1\t100\n"), HasSubstr("line 2"));
  EXPECT_THAT(errorIn("f.TraML", "<?xml version=\"1.0\"?>\n<TraML><CompoundList>"), HasSubstr("damaged"));
  EXPECT_THAT(errorIn("g.fasta", ">a\nAAK\n"), HasSubstr("no library"));
}

TEST(LibraryReader, AddsOrNamesAModificationThatIsNotSpelled) {
  const test::ScratchDir folder;
  const auto readAt = [&](const std::string& mz) {
    std::string warnings;
    const LogSink before = setLogSink(
        [&](LogLevel level, const std::string& text) { warnings += level == LogLevel::Warning ? text : ""; });
    const auto entries =
        entriesOf(folder.write("l.tsv", "Sequence\tCharge\tQ1\tQ3\tIntensity\nACK\t1\t" + mz + "\t147.1\t1\n"));
    setLogSink(before);
    return toProForma(entries.at(0).precursor.peptide) + warnings;
  };
  EXPECT_EQ(readAt("321.159"), "ACK");
  EXPECT_EQ(readAt("378.181"), "AC[Carbamidomethyl]K");
  EXPECT_THAT(readAt("322.659"), HasSubstr("+1.500 Da, as for 'ACK'"));
}

TEST(LibraryReader, ReadsWhatOpenMsWrote) {
  REQUIRE_REFERENCE_DATA();
  const std::vector<LibraryEntry> traml = entriesOf(test::dataFile("formats/libraries/assays.TraML"));
  EXPECT_EQ(toProForma(traml.at(2).precursor.peptide), "AAADPHEC[Carbamidomethyl]YAK");
  EXPECT_DOUBLE_EQ(traml.at(2).rt, -24.57);
  const std::vector<LibraryEntry> pqp = entriesOf(test::dataFile("formats/libraries/ionMobilityLibrary.pqp"));
  EXPECT_GT(pqp.at(0).mobility, 0);
  EXPECT_FALSE(readLibraryObservations(test::dataFile("formats/osw/openms24_unscored.osw"), "x").spectra.empty());
}

}  // namespace
}  // namespace neurotopp
