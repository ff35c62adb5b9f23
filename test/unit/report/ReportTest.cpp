#include <cmath>
#include <random>

#include "Support.h"
#include "report/Chart.h"
#include "report/ReportData.h"
#include "report/Separation.h"

namespace neurotopp {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

template <class Report>
std::string htmlOf(const Report& report) {
  const test::ScratchDir folder;
  writeReport(folder.file("report.html"), report);
  return test::readFile(folder.file("report.html"));
}

/// 5000 targets and decoys, alike but for `trueTargets` that are shifted.
ColumnByLabel columnWith(std::size_t trueTargets) {
  std::mt19937 random(1);
  std::normal_distribution<float> noise;
  ColumnByLabel column{"nt_example", "", {}, {}};
  for (std::size_t i = 0; i < 5000; ++i) {
    column.targets.push_back(noise(random) + (i < trueTargets ? 5.0F : 0.0F));
    column.decoys.push_back(noise(random));
  }
  return column;
}

TEST(Report, AnIonsLabelGivesWayToOtherLabelsAndToTallerPeaks) {
  RunReport run;
  run.mirrors = {{"",
                  "",
                  {{200, 100, "y2^1"}, {205, 50, "y3^1"}, {600, 40, "b5^1"}, {640, 40, "b12^2"}, {1500, 20, "y13^1"}},
                  {}}};
  ScoringReport scoring;
  scoring.runs = {run};
  const std::string html = htmlOf(scoring);
  for (const char* label : {">y2<", ">b5<", ">y13<"}) EXPECT_THAT(html, HasSubstr(label));
  for (const char* label : {">y3<", ">b12++<"}) EXPECT_THAT(html, Not(HasSubstr(label)));
}

TEST(Report, EscapesEveryText) {
  const std::string text = "<script>\"&";
  const ReportSeries series{text, {{1, 2}, {2, 3}}};
  const MirrorPlot mirror{text, text, {{100, 1, text}}, {{100, 1, text}}};
  RunReport run{text, {{text, text}}, {{100, 1}}, text, 0, 5, {{1, 2}}, {}, {mirror}, {{text, text, {series}, 1, 2}}};
  const ScoringReport scoring{text,           {{text, text}},           {text}, {"", 1, 1},
                              {{text, 1, 1}}, {{text, text, {1}, {2}}}, {run}};
  const TrainingReport training{text, {}, {text}, {{text, text, {series}}}, {{text, {text}, {{text}}}}, {mirror}};
  for (const auto& html : {htmlOf(scoring), htmlOf(training)}) {
    EXPECT_THAT(html, Not(HasSubstr("<script")));
    EXPECT_THAT(html, HasSubstr("&#60;script&#62;&#34;&#38;"));
  }
}

TEST(Report, DrawsNothingThatIsNotFinite) {
  const float infinite = std::numeric_limits<float>::infinity();
  ScoringReport report;
  report.columns = {
      {"empty", "", {}, {}}, {"constant", "", {3e30F, 3e30F}, {3e30F}}, {"odd", "", {NAN, 1}, {infinite}}};
  auto& run = report.runs.emplace_back();
  run.massErrors = run.rtPoints = run.rtFit = {{NAN, 1}, {1, infinite}, {2, 2}};
  run.mirrors = {{"", "", {{NAN, 1, "y1^1"}, {5, NAN, ""}, {6, 0, "b2^1"}}, {}}};
  run.traces = {{"", "", {{"y1^1", {{1, 0}, {2, 0}}}}, NAN, 1}, {}};
  const auto html = htmlOf(report);
  EXPECT_THAT(html, Not(testing::ContainsRegex("[^a-z](nan|inf)[^a-z]")));
  EXPECT_THAT(html, HasSubstr("The same in every row."));
}

TEST(Report, SaysWhetherTheColumnsSeparate) {
  ScoringReport report;
  report.columns = {columnWith(0)};
  EXPECT_THAT(htmlOf(report), HasSubstr("<b>Check</b> No column clearly tells"));
  report.columns.push_back(columnWith(150));
  EXPECT_THAT(htmlOf(report), HasSubstr("<b>Fine</b> The columns tell targets from decoys."));
}

TEST(Report, FlagsSkippingThatDependsOnTheLabel) {
  ScoringReport report;
  report.scored = {"", 950, 950};
  report.skipped = {{"too long", 50, 45}};
  EXPECT_THAT(htmlOf(report), Not(HasSubstr("<b>Check</b>")));
  report.skipped = {{"too long", 0, 50}};
  EXPECT_THAT(htmlOf(report), HasSubstr("<b>Check</b> 0.0 % of targets and 5.0 % of decoys were skipped."));
}

TEST(Report, StaysSmallForLongSeries) {
  ScoringReport report;
  report.runs.emplace_back().massErrors.assign(500000, {500, 1});
  EXPECT_LT(htmlOf(report).size(), 50000U);
}

TEST(Separation, CountsTiesHalfAndFindsTheBetterEnd) {
  const auto high = report::separationOf({2, 3, 4, 5}, {1, 2});
  EXPECT_DOUBLE_EQ(high.auc, 7.5 / 8);
  EXPECT_DOUBLE_EQ(high.beyondDecoys, 0.75);
  EXPECT_TRUE(high.highIsGood);
  EXPECT_FALSE(report::separationOf({0, 1}, {1, 2}).highIsGood);
}

TEST(Chart, TicksAreRound) {
  EXPECT_THAT(report::roundTicks(-3, 41, 4), ElementsAre(0, 10, 20, 30, 40));
  EXPECT_THAT(report::roundTicks(1, 1, 4), ElementsAre());
}

}  // namespace
}  // namespace neurotopp
