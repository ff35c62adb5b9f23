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
