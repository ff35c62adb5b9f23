#include "neurotopp/app/Rescore.h"

#include <future>

#include "io/Fixtures.h"
#include "neurotopp/base/Installation.h"

namespace neurotopp {
namespace {

TEST(Rescore, OverlappingCallsKeepTheirOwnValuesAndWarnings) {
  const test::LogCapture quiet;
  const test::ScratchDir dir;
  const auto call = [&](int epochs, const std::string& report) {
    RescoreOptions options;
    options.in = sharedFile("galaxy/test-data/run.osw");
    options.spectra = {sharedFile("galaxy/test-data/run.mzML")};
    options.outReport = dir.file(report);
    options.coelution.alphaXicEpochs = epochs;
    return rescore(options).columns.front().values;
  };
  const std::vector<float> alone = call(0, "alone.html");
  auto other = std::async(std::launch::async, call, 1, "other.html");
  EXPECT_EQ(call(0, "own.html"), alone);
  EXPECT_EQ(other.get(), alone);
  EXPECT_EQ(test::readFile(dir.file("own.html")), test::readFile(dir.file("alone.html")));
  EXPECT_THAT(test::readFile(dir.file("other.html")), testing::HasSubstr("to train Alpha-XIC"));
}

}  // namespace
}  // namespace neurotopp
