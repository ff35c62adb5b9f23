#include "report/Figures.h"

#include <algorithm>

#include "neurotopp/base/Log.h"
#include "report/Separation.h"

namespace neurotopp::report {
namespace {

constexpr int kWideFigure = 540;
constexpr int kNarrowFigure = 360;
constexpr int kHistogramBins = 30;
constexpr std::size_t kMostUnexplainedPeaks = 400;

void includePoints(const std::vector<ReportPoint>& points, Axis& x, Axis& y) {
  for (const auto& point : points) {
    x.include(point.x);
    y.include(point.y);
  }
}

/// The outline of a histogram, as log10 of each bin's percentage. An empty bin lies at `floor`.
std::vector<ReportPoint> histogramOutline(const std::vector<float>& values, const Axis& x, double floor) {
  if (values.empty()) return {};
  const double width = (x.high - x.low) / kHistogramBins;
  std::vector<double> counts(kHistogramBins);
  for (const float value : values) ++counts[std::min(static_cast<int>((value - x.low) / width), kHistogramBins - 1)];
  std::vector<ReportPoint> outline;
  for (int bin = 0; bin < kHistogramBins; ++bin) {
    const double height = counts[bin] > 0 ? std::log10(100 * counts[bin] / static_cast<double>(values.size())) : floor;
    outline.push_back({x.low + bin * width, height});
    outline.push_back({x.low + (bin + 1) * width, height});
  }
  return outline;
}

/// `y5^2` as `y5++`, and `y5^1` as `y5`.
std::string shortIonName(const std::string& ion) {
  const auto mark = ion.rfind('^');
  if (mark == std::string::npos || mark + 2 != ion.size() || ion.back() < '1' || ion.back() > '9') return ion;
  return ion.substr(0, mark) + std::string(ion.back() == '1' ? 0 : ion.back() - '0', '+');
}

/// Draws one side of a mirror plot. The strongest named peak is 100, and unexplained ones are cut off just above.
void drawSpectrum(Chart& chart, std::vector<ReportPeak> peaks, double sign) {
  const auto isVoid = [](const ReportPeak& peak) { return !std::isfinite(peak.intensity) || peak.intensity <= 0; };
  peaks.erase(std::remove_if(peaks.begin(), peaks.end(), isVoid), peaks.end());
  if (peaks.empty()) return;
  std::stable_sort(peaks.begin(), peaks.end(), [](const auto& a, const auto& b) { return a.intensity > b.intensity; });
  const auto named = std::find_if(peaks.begin(), peaks.end(), [](const auto& peak) { return !peak.ion.empty(); });
  const double scale = 100 / (named != peaks.end() ? named : peaks.begin())->intensity;
  std::vector<ReportPoint> unexplained;
  std::vector<ReportPoint> b;
  std::vector<ReportPoint> y;
  std::vector<ReportPoint> tips;
  std::vector<std::string> names;
  for (const auto& peak : peaks) {
    const ReportPoint tip{peak.mz, sign * std::min(peak.intensity * scale, 112.0)};
    if (peak.ion.empty()) {
      if (unexplained.size() < kMostUnexplainedPeaks) unexplained.push_back(tip);
      continue;
    }
    (peak.ion[0] == 'b' ? b : y).push_back(tip);
    tips.push_back(tip);
    names.push_back(shortIonName(peak.ion));
  }
  chart.sticks(unexplained, "grey");
  chart.sticks(b, "c0");
  chart.sticks(y, "c1");
  for (std::size_t i = 0; i < tips.size() && std::abs(tips[i].y) >= 4; ++i) {
    chart.label(tips[i], names[i], names[i][0] == 'b' ? "c0" : "c1", tips);
  }
}

Figure seriesFigure(const std::string& title, const std::vector<ReportSeries>& series, Axis x, Axis y, int width) {
  for (const auto& one : series) includePoints(one.points, x, y);
  Figure figure{title, "", Chart(x, y, width, width / 2 + 20)};
  for (std::size_t i = 0; i < series.size(); ++i) {
    figure.chart.line(series[i].points, seriesColour(i));
    figure.legend.push_back({shortIonName(series[i].name), seriesColour(i)});
  }
  return figure;
}

}  // namespace

std::vector<float> sortedFinite(std::vector<float> values) {
  values.erase(std::remove_if(values.begin(), values.end(), [](float v) { return !std::isfinite(v); }), values.end());
  std::sort(values.begin(), values.end());
  return values;
}

Figure columnFigure(const ColumnByLabel& column) {
  const auto targets = sortedFinite(column.targets);
  const auto decoys = sortedFinite(column.decoys);
  Axis x{"value"};
  for (const auto* values : {&targets, &decoys}) {
    for (const float value : *values) x.include(value);
  }
  const bool constant = x.low >= x.high;
  if (constant) x.high = x.low + std::max(1.0, std::abs(x.low));
  const double floor = std::log10(50 / static_cast<double>(std::max({targets.size(), decoys.size(), std::size_t{1}})));
  Figure figure{column.name, "", Chart(x, {"% of rows", floor, 2, Axis::Ticks::PowersOfTen}, kNarrowFigure, 180)};
  figure.chart.area(histogramOutline(decoys, x, floor), "c1");
  figure.chart.area(histogramOutline(targets, x, floor), "c0");
  figure.legend = {{"targets", "c0"}, {"decoys", "c1"}};
  if (constant) {
    figure.caption = "The same in every row. ";
  } else if (!targets.empty() && !decoys.empty()) {
    const auto separation = separationOf(targets, decoys);
    figure.caption = format("AUC %.3f; %.1f %% of targets lie %s 99 %% of decoys. ", separation.auc,
                            100 * separation.beyondDecoys, separation.highIsGood ? "above" : "below");
  }
  figure.caption += column.meaning;
  return figure;
}

Figure massErrorFigure(const RunReport& run) {
  Axis x{"fragment m/z"};
  Axis y{"measured - computed (" + run.massErrorUnit + ")"};
  if (run.massTolerance > 0) {
    for (const auto& point : run.massErrors) x.include(point.x);
    y.include(run.massOffset - 2 * run.massTolerance);
    y.include(run.massOffset + 2 * run.massTolerance);
  } else {
    includePoints(run.massErrors, x, y);
  }
  Figure figure{"Fragment mass error", "Matched fragments of confident identifications.",
                Chart(x, y, kWideFigure, 260)};
  figure.chart.dots(run.massErrors, "c0");
  if (run.massTolerance > 0) {
    figure.chart.horizontalGuide(run.massOffset - run.massTolerance);
    figure.chart.horizontalGuide(run.massOffset + run.massTolerance);
    figure.caption += " The dense band should lie between the dashed lines, which mark the tolerance.";
  }
  return figure;
}

Figure retentionFigure(const RunReport& run) {
  Axis x{"predicted iRT"};
  Axis y{"measured RT (s)"};
  includePoints(run.rtPoints, x, y);
  Figure figure{"Retention time", "Confident identifications.", Chart(x, y, kWideFigure, 260)};
  figure.chart.dots(run.rtPoints, "c0");
  figure.chart.line(run.rtFit, "c1");
  if (!run.rtFit.empty()) figure.caption += " They should follow the fitted line, unless the run is a short excerpt.";
  return figure;
}

Figure mirrorFigure(const MirrorPlot& plot) {
  Axis x{"m/z"};
  for (const auto* side : {&plot.measured, &plot.predicted}) {
    for (const auto& peak : *side) x.include(peak.mz);
  }
  const Axis y{"predicted (%)  |  measured (%)", -112, 112, Axis::Ticks::Absolute};
  Figure figure{plot.title, plot.caption, Chart(x, y, kWideFigure, 280)};
  drawSpectrum(figure.chart, plot.measured, 1);
  drawSpectrum(figure.chart, plot.predicted, -1);
  figure.chart.line({{x.low, 0}, {x.high, 0}}, "grey");
  figure.legend = {{"b ions", "c0"}, {"y ions", "c1"}, {"other peaks", "grey"}};
  return figure;
}

Figure traceFigure(const TracePlot& plot) {
  Axis intensity{"intensity (%)", 0, 0};
  auto traces = plot.traces;
  for (const auto& trace : traces) {
    for (const auto& point : trace.points) intensity.include(point.y);
  }
  for (auto& trace : traces) {
    for (auto& point : trace.points) point.y *= intensity.high > 0 ? 100 / intensity.high : 0;
  }
  intensity.high = 100;
  auto figure = seriesFigure(plot.title, traces, {"RT (s)"}, intensity, kNarrowFigure);
  figure.caption = plot.caption;
  if (plot.leftRt != plot.rightRt) {
    figure.chart.verticalGuide(plot.leftRt);
    figure.chart.verticalGuide(plot.rightRt);
  }
  return figure;
}

Figure curveFigure(const LearningCurve& curve) {
  auto figure = seriesFigure(curve.title, curve.series, {curve.xLabel}, {curve.title}, kWideFigure);
  for (std::size_t i = 0; i < curve.series.size(); ++i) {
    if (curve.series[i].points.size() <= 50) figure.chart.dots(curve.series[i].points, seriesColour(i));
  }
  return figure;
}

}  // namespace neurotopp::report
