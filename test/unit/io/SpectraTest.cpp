#include <bzlib.h>

#include <cmath>
#include <numeric>

#include "io/Fixtures.h"
#include "io/ScratchFile.h"

namespace neurotopp::test {
namespace {

using testing::FloatNear;

std::shared_ptr<const SpectrumStore> storeOf(const std::string& elements) {
  const ScratchDir dir;
  return SpectrumStore::read(dir.write("run.mzML", mzMl(elements)));
}

/// Five cycles through windows given as centre and half width.
std::string cycles(const std::vector<std::pair<double, double>>& windows) {
  std::string elements;
  int scan = 0;
  for (int cycle = 0; cycle < 5; ++cycle) {
    for (const auto& [centre, halfWidth] : windows) {
      ++scan;
      elements += ms2Element(scan, 100 - scan, centre, halfWidth, {});
    }
  }
  return elements;
}

TEST(SpectrumStore, EveryFormatGivesTheSameRun) {
  const ScratchDir dir;
  for (const std::string& path : {sample("tiny.mzML"), sample("tiny.mzXML"), sample("tiny.mgf"), sample("tiny.ms2"),
                                  writeGzip(dir.file("a.mzML.gz"), readFile(sample("tiny.mzML"))),
                                  dir.write("comma.mgf", replaced(readFile(sample("tiny.mgf")), ".0\n", ",0\r\n"))}) {
    SCOPED_TRACE(path);
    const auto store = SpectrumStore::read(path);
    ASSERT_EQ(store->spectra().size(), 4U);
    const SpectrumInfo& info = store->spectra()[1];
    EXPECT_EQ(info.scan, 12);
    EXPECT_EQ(info.msLevel, 2);
    EXPECT_EQ(info.rt, 630);
    EXPECT_EQ(info.precursorCharge, 2);
    EXPECT_NEAR(info.precursorMz, precursorMz({parsePeptide("GLC[+57.021]DEYTAR"), 2}), 1e-4);
    EXPECT_THAT(store->peaks(1).intensity, ElementsAre(200, 300, 400, 500, 600));
    EXPECT_NEAR(store->peaks(1).mz[0], 246.1561, 1e-4);
    EXPECT_TRUE(store->windows().empty());
  }
}

TEST(SpectrumStore, FindsVariableAndStaggeredWindows) {
  const auto store = storeOf(cycles({{408, 8}, {424, 8}, {416, 8}, {482, 50}}));
  ASSERT_EQ(store->windows().size(), 4U);
  EXPECT_THAT(store->windows()[0].scans, ElementsAre(16, 12, 8, 4, 0));
  EXPECT_TRUE(store->ms1Scans().empty());
  EXPECT_EQ(store->windows()[store->windowOf(411)].low, 400);
  EXPECT_EQ(store->windows()[store->windowOf(413)].low, 408);
  EXPECT_EQ(store->windows()[store->windowOf(531)].high, 532);
  EXPECT_EQ(store->windowOf(399), -1);
  EXPECT_EQ(store->windowOf(533), -1);
}

TEST(SpectrumStore, WidensWindowsGivenByTheirCentres) {
  const auto store = storeOf(cycles({{412.5, 0}, {437.5, 0}, {462.5, 0}}));
  ASSERT_EQ(store->windows().size(), 3U);
  for (int i = 0; i < 3; ++i) {
    EXPECT_EQ(store->windows()[i].low, 400 + 25 * i);
    EXPECT_EQ(store->windows()[i].high, 425 + 25 * i);
  }
}

TEST(SpectrumStore, CentroidsProfileDataWhateverItsLabel) {
  Peaks profile;
  const std::vector<double> centres = {500.0123, 500.0601, 500.5137};
  for (int i = 0; i < 150; ++i) {
    const double mz = 499.98 + 0.004 * i;
    double height = 0;
    for (const double centre : centres) height += 1000 * std::exp(-0.5 * std::pow((mz - centre) / 0.008, 2));
    profile.mz.push_back(static_cast<float>(mz));
    profile.intensity.push_back(height < 1 ? 0 : static_cast<float>(height));
  }
  for (const std::string& label : {cvParam(1000128), std::string()}) {
    const Peaks peaks = storeOf(ms2Element(1, 1, 600, 1, profile, label))->peaks(0);
    EXPECT_THAT(peaks.mz, testing::Pointwise(FloatNear(3e-4), centres));
    EXPECT_THAT(peaks.intensity, testing::Each(FloatNear(1000, 40)));
  }
  const Peaks centroids{{300, 300.01F, 400.2F, 401.2F, 402.2F, 600}, {5, 9, 80, 40, 10, 7}, {}};
  EXPECT_EQ(storeOf(ms2Element(1, 1, 600, 1, centroids, cvParam(1000128)))->peaks(0).mz, centroids.mz);
}

TEST(SpectrumStore, KeepsIonMobilityAndChoosesWindowsByIt) {
  std::string elements;
  for (int cycle = 0; cycle < 3; ++cycle) {
    elements += ms2Element(1, cycle, 500, 12, {{700, 300, 450}, {1, 2, 0}, {0.7F, 0.9F, 0.8F}});
    // The other window comes as one spectrum for each mobility scan.
    elements += ms2Element(2, cycle + 0.1, 510, 12, {{800}, {3}, {}}, cvParam(1002815, 1.25));
    elements += ms2Element(3, cycle + 0.1, 510, 12, {{200}, {4}, {}}, cvParam(1002815, 1));
  }
  const auto store = storeOf(elements);
  ASSERT_EQ(store->spectra().size(), 6U);
  EXPECT_THAT(store->peaks(0).mobility, ElementsAre(0.9F, 0.7F));
  EXPECT_THAT(store->peaks(1).mz, ElementsAre(200, 800));
  EXPECT_THAT(store->peaks(1).mobility, ElementsAre(1, 1.25));
  EXPECT_EQ(store->windowOf(501), 0);
  EXPECT_EQ(store->windowAt(501, 1.1), 1);
}

TEST(SpectrumStore, NamesThePlaceOfDamage) {
  const ScratchDir dir;
  const auto cause = [&](const std::string& content) {
    return errorOf([&] { return SpectrumStore::read(dir.write("run.dat", content)); });
  };
  const std::string mzml = readFile(sample("tiny.mzML"));
  const std::string mgf = readFile(sample("tiny.mgf"));
  EXPECT_THAT(cause(mzml.substr(0, mzml.size() / 2)), AllOf(HasSubstr("run.dat', line"), HasSubstr("cut off")));
  EXPECT_THAT(cause(replaced(mzml, "</scanList>", "</scan>")), AllOf(HasSubstr("line 6"), HasSubstr("damaged")));
  EXPECT_THAT(cause(replaced(mzml, "<binary>eJ", "<binary>AA")), AllOf(HasSubstr("'scan=11'"), HasSubstr("zlib")));
  EXPECT_THAT(cause(replaced(mzml, "<binary>eJ", "<binary>e!")), HasSubstr("base64"));
  EXPECT_THAT(cause(replaced(mzml, "1000574\" name=\"zlib", "1003780\" name=\"zstd")), HasSubstr("'zstd compression'"));
  EXPECT_THAT(cause(mzMl(ms2Element(1, 1, 500, 1, {{1, 2}, {1}, {}}))), HasSubstr("differ in length"));
  EXPECT_THAT(cause(mzMl("")), HasSubstr("holds no spectrum"));
  EXPECT_THAT(cause(mgf.substr(0, mgf.size() - 9)), HasSubstr("cut off"));
  EXPECT_THAT(cause(replaced(mgf, " 300.0", " 3OO")), AllOf(HasSubstr("line 9"), HasSubstr("3OO")));
  EXPECT_THAT(cause(readFile(sample("tiny.pin"))), HasSubstr("(type: pin) is not mzML"));
}

TEST(SpectrumStore, KeepsWhatKindOfScanEachIsAndAllItsPrecursors) {
  const std::string header = R"(<mzML><instrumentConfiguration id="a">)" + cvParam(1000484) +
                             "</instrumentConfiguration>" + R"(<instrumentConfiguration id="b">)" + cvParam(1000081) +
                             cvParam(1000083) + "</instrumentConfiguration>" +
                             R"(<run defaultInstrumentConfigurationRef="a">)";
  const auto precursor = [](double mz, int activation) {
    return "<precursor>" + cvParam(1000744, mz) + cvParam(1000041, 3) + cvParam(activation) + cvParam(1000045, 27) +
           "</precursor>";
  };
  const Peaks peaks{{300}, {1}, {}};
  const std::string uv = R"(<spectrum id="controllerType=4 scan=1">)" + cvParam(1000804) +
                         floatArray(cvParam(1000617), {210, 280}) + floatArray(cvParam(1000515), {5, 9}) +
                         "</spectrum>";
  const ScratchDir dir;
  const auto store = SpectrumStore::read(dir.write(
      "run.mzML",
      header + ms2Element(1, 1, 500, 1, peaks, cvParam(1001581, -45) + precursor(610.5, 1002481)) +
          ms2Element(2, 2, 500, 1, peaks, R"(<scan instrumentConfigurationRef="b"/>)" + precursor(700, 1002631)) +
          ms2Element(3, 3, 500, 1, peaks,
                     R"(<cvParam accession="MS:1000512" value="ITMS + c NSI cv=-60.00 d Full ms2 500.00@cid35.00"/>)"
                     R"(<cvParam accession="MS:1000796" value="µ 3"/>)") +
          uv + "</run></mzML>"));
  const std::vector<SpectrumInfo>& scans = store->spectra();
  ASSERT_EQ(scans.size(), 4U);
  EXPECT_EQ(scans[0].analyzer, Analyzer::FourierTransform);
  EXPECT_EQ(scans[0].activation, Activation::Hcd);
  EXPECT_EQ(scans[0].faimsVoltage, -45);
  EXPECT_EQ(scans[0].collisionEnergy, 27);
  EXPECT_TRUE(std::isnan(scans[0].mobility));
  ASSERT_EQ(scans[0].precursors.size(), 2U);
  EXPECT_EQ(scans[0].precursorMz, 610.5);
  EXPECT_EQ(scans[0].precursorCharge, 3);
  EXPECT_EQ(scans[0].precursors[1].isolationHigh, 501);
  EXPECT_EQ(scans[1].analyzer, Analyzer::IonTrap);
  EXPECT_EQ(scans[1].activation, Activation::Electron);
  EXPECT_EQ(scans[2].analyzer, Analyzer::IonTrap);
  EXPECT_EQ(scans[2].activation, Activation::Cid);
  EXPECT_EQ(scans[2].faimsVoltage, -60);
  EXPECT_EQ(scans[2].title, "µ 3");
  EXPECT_EQ(scans[3].msLevel, 0);
  EXPECT_EQ(scans[3].scan, -1);
  EXPECT_TRUE(store->peaks(3).mz.empty());
}

TEST(SpectrumStore, ReadsWhatOpenMsAloneRefusesOrMisreads) {
  const auto array = [](const std::string& terms, const std::string& base64) {
    return "<binaryDataArray>" + terms + "<binary>" + base64 + "</binary></binaryDataArray>";
  };
  const std::string mz = cvParam(1000514) + cvParam(1000521);
  const std::string zlib = cvParam(1003088, 0, "truncation and zlib compression");
  const auto store =
      storeOf(R"(<spectrum id="scan=1"><userParam name="x" type="xsd:int" value="1.5"/>)" + cvParam(1000579) +
              R"(<cvParam accession="MS:1000016" value="1500" unitAccession="UO:0000028"/>)" + array(mz, "AADIQg\n==") +
              array(cvParam(1000515) + cvParam(1000519), "BwAAAA==") + R"(</spectrum><spectrum id="scan=2">)" +
              array(mz + zlib, "eJwDAAAAAAE=") + array(cvParam(1000515) + zlib, "eAEBAAD//wAAAAE=") + "</spectrum>");
  EXPECT_EQ(store->spectra()[0].rt, 1.5);
  EXPECT_THAT(store->ms1Scans(), ElementsAre(0));
  EXPECT_THAT(store->peaks(0).mz, ElementsAre(100));
  EXPECT_THAT(store->peaks(0).intensity, ElementsAre(7));
  EXPECT_TRUE(std::isnan(store->spectra()[1].rt));
  EXPECT_TRUE(store->peaks(1).mz.empty());

  const ScratchDir dir;
  const std::string mzxml = replaced(readFile(sample("tiny.mzXML")), "<scan ", "<scan peaksCount=\"5000000\" ");
  EXPECT_EQ(SpectrumStore::read(dir.write("run.mzXML", mzxml))->peaks(1).mz.size(), 5U);
  const std::string windows = replaced(readFile(sample("tiny.mzML")), "UTF-8", "Cp1252");
  EXPECT_EQ(SpectrumStore::read(dir.write("run.mzML", windows))->spectra().size(), 4U);
}

TEST(SpectrumStore, LoadsNoExternalEntity) {
  const ScratchDir dir;
  const std::string doctype =
      "<!DOCTYPE mzML [<!ENTITY more SYSTEM \"" + dir.write("more.xml", ms2Element(2, 1, 500, 1, {})) + "\">]>";
  const std::string path = dir.write("run.mzML", doctype + mzMl(ms2Element(1, 1, 500, 1, {}) + "&more;"));
  EXPECT_THAT(errorOf([&] { return SpectrumStore::read(path); }), HasSubstr("the XML is damaged"));
}

TEST(SpectrumStore, ReadsBzip2OfSeveralStreamsAndNamesACut) {
  const auto compressed = [](std::string text) {
    std::string bytes(text.size() + 1000, ' ');
    auto size = static_cast<unsigned>(bytes.size());
    BZ2_bzBuffToBuffCompress(bytes.data(), &size, text.data(), static_cast<unsigned>(text.size()), 1, 0, 0);
    return bytes.substr(0, size);
  };
  const std::string mzml = readFile(sample("tiny.mzML"));
  const std::string whole = compressed(mzml.substr(0, 900)) + compressed(mzml.substr(900));
  const ScratchDir dir;
  EXPECT_EQ(SpectrumStore::read(dir.write("run.mzML.bz2", whole))->spectra().size(), 4U);
  EXPECT_THAT(errorOf([&] { return SpectrumStore::read(dir.write("cut.bz2", whole.substr(0, whole.size() - 9))); }),
              HasSubstr("cut-off bzip2"));
}

TEST(SpectrumStore, AMultiplexedScanIsInEachOfItsWindows) {
  std::string elements;
  for (int scan = 0; scan < 3; ++scan) {
    elements +=
        ms2Element(scan, scan, 500, 2, {},
                   "<precursor>" + cvParam(1000827, 700) + cvParam(1000828, 2) + cvParam(1000829, 2) + "</precursor>");
  }
  const auto store = storeOf(elements);
  for (const double mz : {501, 699}) EXPECT_THAT(store->windows().at(store->windowOf(mz)).scans, ElementsAre(0, 1, 2));
}

TEST(ScratchFile, ReadsAcrossDiskAndMemory) {
  ScratchFile file(100);
  std::vector<float> all(90);
  std::iota(all.begin(), all.end(), 0.0F);
  for (int i = 0; i < 90; i += 10) file.append({all.begin() + i, all.begin() + i + 10});
  std::uint64_t offset = 0;
  EXPECT_EQ(file.take(offset, 90), all);
  EXPECT_EQ(offset, file.size());
}

TEST(SpectrumStore, ReadsTheReferenceRunsAlikeInEveryFormat) {
  REQUIRE_REFERENCE_DATA();
  for (const auto& [one, other] :
       {std::pair("dda/shewanella/QC_Shew_18_02_Excerpt.mzML", "dda/shewanella/QC_Shew_18_02_Excerpt.mzXML"),
        {"formats/spectra/demo.mzML", "formats/spectra/demo.mgf"},
        {"formats/spectra/demo.mzML", "formats/spectra/demo.ms2"}}) {
    const auto a = SpectrumStore::read(dataFile(one));
    const auto b = SpectrumStore::read(dataFile(other));
    ASSERT_EQ(a->spectra().size(), b->spectra().size());
    for (std::size_t i = 0; i < a->spectra().size(); ++i) {
      ASSERT_EQ(a->spectra()[i].scan, b->spectra()[i].scan);
      ASSERT_EQ(a->peaks(i).mz, b->peaks(i).mz) << other << " " << i;
    }
  }
}

}  // namespace
}  // namespace neurotopp::test
