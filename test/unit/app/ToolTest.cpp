#include "app/Tool.h"

#include <new>

#include "Support.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/base/Parallel.h"

namespace neurotopp {
namespace {

class ToolTest : public testing::Test {
 protected:
  ToolTest() {
    tool.parameters.inputFile("in", "Input.", {"pin"}).required();
    tool.parameters.inputFiles("spectra", "Spectra.", {"mzML"});
    tool.parameters.outputFile("out", "Output.", {"pin", "osw"});
    tool.parameters.outputFile("out_report", "Report.", {"html"});
    tool.parameters.section("fit", "Fitting.");
    tool.parameters.integer("fit:rounds", 3, "Rounds.").atLeast(1);
    tool.parameters.number("fit:rate", 0.5, "Rate.");
    tool.parameters.texts("fit:names", {"a"}, "Names.");
    tool.parameters.flag("quick", "Quick.");
  }

  int call(
      const std::vector<std::string>& words, const ToolBody& body = [](const Arguments&) {}) {
    std::vector<const char*> argv{"Example"};
    for (const auto& word : words) argv.push_back(word.c_str());
    testing::internal::CaptureStderr();
    const int code = runTool(tool, static_cast<int>(argv.size()), argv.data(), body);
    errors = testing::internal::GetCapturedStderr();
    return code;
  }

  Tool tool{"Example", "Tests <the> base.", {Paper::Prosit}};
  test::ScratchDir folder;
  std::string in = folder.write("in.pin", "text");
  std::string errors;
};

TEST_F(ToolTest, PassesValuesAndDefaults) {
  Arguments seen;
  const auto renamed = folder.write("a.mzML.gz", "text");
  ASSERT_EQ(call({"-in", in, "-spectra", renamed, in, "-fit:rounds", "7", "-quick", "-threads", "2"},
                 [&](const Arguments& arguments) { seen = arguments; }),
            0);
  EXPECT_THAT(seen.texts("spectra"), testing::ElementsAre(renamed, in));
  EXPECT_EQ(seen.integer("fit:rounds"), 7);
  EXPECT_EQ(seen.number("fit:rate"), 0.5);
  EXPECT_THAT(seen.texts("fit:names"), testing::ElementsAre("a"));
  EXPECT_TRUE(seen.flag("quick"));
  EXPECT_EQ(threadCount(), 2);
  EXPECT_STREQ(std::getenv("OPENMS_DISABLE_UPDATE_CHECK"), "ON");
  setThreadCount(1);
}

TEST_F(ToolTest, RefusesBadFilesAndValuesBeforeAnyWork) {
  const auto never = [](const Arguments&) { ADD_FAILURE() << "the body ran"; };
  EXPECT_EQ(call({"-quick"}, never), 7);
  EXPECT_EQ(call({"-in", folder.file("absent")}, never), 1);
  EXPECT_THAT(errors, testing::HasSubstr("absent' (-in) does not exist"));
  EXPECT_EQ(call({"-in", folder.file("")}, never), 2);
  EXPECT_EQ(call({"-in", folder.write("empty", "")}, never), 4);
  EXPECT_EQ(call({"-in", in, "-out", folder.file("no/out.pin")}, never), 5);
  EXPECT_EQ(call({"-in", in, "-log", folder.file("no/log")}, never), 5);
  EXPECT_EQ(call({"-in", in, "-out_report", folder.file("./in.pin")}, never), 6);
  EXPECT_EQ(call({"-in", in, "-fit:rounds", "0"}, never), 6);
  EXPECT_EQ(call({"-in", in, "-threads", "0"}, never), 6);
  EXPECT_EQ(call({"-in", in, "-out", in}), 0);
}

TEST_F(ToolTest, TurnsExceptionsIntoMessagesAndCodes) {
  EXPECT_EQ(call({"-in", in}, [](const Arguments&) { throw Error(Failure::IncompatibleInput, "Wrong run."); }), 11);
  EXPECT_EQ(errors, "Error: Wrong run.\n");
  const auto likeTorch = [](const Arguments&) { throw std::runtime_error("sizes differ\nException raised from x"); };
  EXPECT_EQ(call({"-in", in}, likeTorch), 12);
  EXPECT_EQ(errors, "Error: Unexpected failure: sizes differ\n");
  EXPECT_EQ(call({"-in", in}, [](const Arguments&) { throw std::bad_alloc(); }), 12);
  EXPECT_THAT(errors, testing::HasSubstr("Out of memory"));
}

TEST_F(ToolTest, RoutesTheLog) {
  const auto talk = [](const Arguments&) {
    logWarning("careful");
    const Progress progress("Working", 1);
  };
  ASSERT_EQ(call({"-in", in, "-log", folder.file("all.log")}, talk), 0);
  ASSERT_EQ(call({"-in", in, "-log", folder.file("quiet.log"), "-no_progress"}, talk), 0);
  EXPECT_THAT(test::readFile(folder.file("all.log")), testing::HasSubstr("Working"));
  EXPECT_THAT(test::readFile(folder.file("quiet.log")),
              testing::AllOf(testing::HasSubstr("Warning: careful"), testing::Not(testing::HasSubstr("Working"))));
}

TEST_F(ToolTest, GivesTheBodyAPathOfTheChosenType) {
  const auto write = [](const Arguments& arguments) {
    std::ofstream(arguments.text("out")) << std::filesystem::path(arguments.text("out")).extension().string();
  };
  ASSERT_EQ(call({"-in", in, "-out", folder.file("out.dat"), "-out_type", "osw"}, write), 0);
  EXPECT_EQ(test::readFile(folder.file("out.dat")), ".osw");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.file("")), {}), 2);
}

TEST_F(ToolTest, ReadsItsOwnCtd) {
  ASSERT_EQ(call({"-write_ctd", folder.file("")}), 0);
  auto ctd = test::readFile(folder.file("Example.ctd"));
  EXPECT_THAT(ctd, testing::HasSubstr("doi=\"10.1038/s41592-019-0426-7\""));
  const std::string rounds = R"(name="rounds" value=")";
  ctd.replace(ctd.find(rounds) + rounds.size(), 1, "9");
  int seen = 0;
  ASSERT_EQ(call({"-ini", folder.write("filled.ctd", ctd), "-in", in},
                 [&](const Arguments& arguments) { seen = arguments.integer("fit:rounds"); }),
            0);
  EXPECT_EQ(seen, 9);
}

}  // namespace
}  // namespace neurotopp
