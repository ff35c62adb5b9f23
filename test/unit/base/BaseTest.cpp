#include <sys/resource.h>
#include <sys/stat.h>

#include <atomic>
#include <csignal>

#include <future>

#include "Support.h"
#include "base/LogListener.h"
#include "base/PartialFiles.h"
#include "base/TargetDecoy.h"
#include "base/Text.h"
#include "neurotopp/base/Hash.h"
#include "neurotopp/base/Installation.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/base/OutputFile.h"
#include "neurotopp/base/Parallel.h"

namespace neurotopp::test {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;

std::ptrdiff_t filesIn(const ScratchDir& dir) {
  return std::distance(fs::directory_iterator(dir.file("")), fs::directory_iterator());
}

TEST(Parallel, LoopsNestAndEachJobHearsItsOwnWarnings) {
  const LogSink before = setLogSink([](LogLevel, const std::string&) {});
  setThreadCount(3);
  const auto job = [](const std::string& name) {
    const LogListener listener;
    parallelFor(8, [&](std::size_t) { parallelFor(5, [&](std::size_t) { logWarning(name); }); });
    return listener.warnings();
  };
  auto other = std::async(std::launch::async, job, "other");
  EXPECT_EQ(job("own"), std::vector<std::string>(40, "own"));
  EXPECT_EQ(other.get(), std::vector<std::string>(40, "other"));
  setThreadCount(1);
  setLogSink(before);
}

TEST(TargetDecoy, CountsOneDecoyMoreThanItSees) {
  const std::string labels = "TTTTDTTTTTDD";
  const auto isDecoy = [&](std::size_t rank) { return labels[rank] == 'D'; };
  const std::vector<float> q = qValuesOf(labels.size(), isDecoy);
  EXPECT_FLOAT_EQ(q[0], 2.0F / 9);
  EXPECT_FLOAT_EQ(q[11], 4.0F / 9);
  EXPECT_EQ(acceptedTargets(q, 0.25, isDecoy), 9U);
  EXPECT_EQ(acceptedTargets(q, 0.2, isDecoy), 0U);
  EXPECT_EQ(qValuesOf(300, [](std::size_t) { return false; })[0], 1);
}

TEST(OutputFile, ReplacesTheDestinationOnlyOnCommit) {
  const ScratchDir dir;
  const std::string path = dir.write("out.txt", "old");
  fs::permissions(path, fs::perms::owner_read | fs::perms::owner_write);
  OutputFile(path).stream() << "abandoned";
  EXPECT_EQ(readFile(path), "old");
  EXPECT_EQ(filesIn(dir), 1);

  OutputFile output(path);
  output.stream() << "new" << std::flush;
  EXPECT_EQ(readFile(path), "old");
  output.commit();
  EXPECT_EQ(readFile(path), "new");
  EXPECT_EQ(fs::status(path).permissions(), fs::perms::owner_read | fs::perms::owner_write);
  EXPECT_EQ(filesIn(dir), 1);
}

TEST(OutputFile, WritesThroughALink) {
  const ScratchDir dir;
  fs::create_symlink("dataset.dat", dir.file("out.pin"));
  OutputFile output(dir.file("out.pin"));
  output.stream() << "new";
  output.commit();
  EXPECT_TRUE(fs::is_symlink(dir.file("out.pin")));
  EXPECT_EQ(readFile(dir.file("dataset.dat")), "new");
}

TEST(OutputFile, RefusesAMissingFolderAndAPipe) {
  const ScratchDir dir;
  EXPECT_THAT(errorOf([&] { return OutputFile(dir.file("no/out.txt")).temporaryPath(); }), HasSubstr("no/out.txt"));
  ASSERT_EQ(mkfifo(dir.file("pipe").c_str(), 0600), 0);
  EXPECT_THAT(errorOf([&] { return OutputFile(dir.file("pipe")).temporaryPath(); }), HasSubstr("regular file"));
  EXPECT_TRUE(fs::is_fifo(dir.file("pipe")));
}

TEST(OutputFileDeathTest, AFailedWriteLeavesNothing) {
  const ScratchDir dir;
  const auto writePastTheLimit = [&] {
    const rlimit limit{4096, 4096};
    std::signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &limit);
    std::cerr << errorOf([&] {
      OutputFile output(dir.file("out.txt"));
      output.stream() << std::string(100000, 'x');
      output.commit();
    });
    std::_Exit(0);
  };
  EXPECT_EXIT(writePastTheLimit(), testing::ExitedWithCode(0), "Cannot write .*out.txt");
  EXPECT_EQ(filesIn(dir), 0);
}

TEST(OutputFileDeathTest, ASignalLeavesNoFileUnderTheName) {
  const ScratchDir dir;
  const auto writeUntil = [&](int signal) {
    removePartialFilesOnSignals();
    OutputFile output(dir.file("out.txt"));
    output.stream() << "half" << std::flush;
    std::raise(signal);
  };
  EXPECT_EXIT(writeUntil(SIGTERM), testing::KilledBySignal(SIGTERM), "");
  EXPECT_EQ(filesIn(dir), 0);
  EXPECT_EXIT(writeUntil(SIGKILL), testing::KilledBySignal(SIGKILL), "");
  EXPECT_FALSE(fs::exists(dir.file("out.txt")));
}

TEST(Parallel, VisitsEachIndexOnceAndRethrows) {
  setThreadCount(2);
  std::vector<std::atomic<int>> visits(100);
  parallelFor(visits.size(), [&](std::size_t i) { ++visits[i]; });
  EXPECT_EQ(std::count(visits.begin(), visits.end(), 1), 100);
  const auto failAtSeven = [](std::size_t i) {
    if (i == 7) throw Error(Failure::Internal, "seven");
  };
  EXPECT_EQ(errorOf([&] { parallelFor(100, failAtSeven); }), "seven");
  setThreadCount(0);
  EXPECT_EQ(threadCount(), 1);
}

TEST(Log, GoesToTheSink) {
  std::vector<std::string> lines;
  const LogSink previous = setLogSink([&](LogLevel level, const std::string& message) {
    lines.push_back((level == LogLevel::Warning ? "! " : "") + message);
  });
  logInfo(format("%d %s", 5, std::string(300, 'a').c_str()));
  logWarning("100 %s");
  Progress("Reading", 2).advance();
  setLogSink(previous);
  EXPECT_THAT(lines, ElementsAre("5 " + std::string(300, 'a'), "! 100 %s", "Reading ..."));
}

TEST(Hash, SplitsEvenlyAndFollowsItsSeed) {
  int odd = 0;
  int alike = 0;
  for (int i = 0; i < 4000; ++i) {
    const std::string text = "PEPTIDE" + std::to_string(i);
    odd += static_cast<int>(stableHash(text) % 2);
    alike += static_cast<int>(stableHash(text) % 2 == stableHash(text, 1) % 2);
  }
  EXPECT_NEAR(odd, 2000, 120);
  EXPECT_NEAR(alike, 2000, 120);
}

TEST(Installation, NamesAMissingFile) {
  EXPECT_THAT(errorOf([] { return sharedFile("no/such.file"); }), HasSubstr("share/neurotopp/no/such.file"));
}

TEST(Text, ReadsWholeNumbersOnly) {
  EXPECT_EQ(toNumber("+1.5e2"), 150);
  EXPECT_EQ(toInteger("-9007199254740993"), -9007199254740993);
  for (const char* text : {"", "+", "+-1", "1.5x", " 1", "1,5"}) EXPECT_FALSE(toNumber(text)) << text;
  EXPECT_TRUE(std::isnan(finiteOrNan("inf")));
  EXPECT_EQ(trim("\xC2\xA0 a b\t\r"), "a b");
  EXPECT_EQ(inQuotes("a\x1b[0m"), "'a?[0m'");
  EXPECT_EQ(inQuotes("\xC3\xA9\xE9 \xE2\x82"),
            "'\xC3\xA9? ?"
            "?'");
  EXPECT_EQ(inQuotes(std::string(81, 'a')), "'" + std::string(80, 'a') + "...'");
}

}  // namespace
}  // namespace neurotopp::test
