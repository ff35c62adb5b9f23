#include "report/Chart.h"

#include <algorithm>
#include <utility>

#include "neurotopp/base/Log.h"
#include "report/Markup.h"

namespace neurotopp::report {
namespace {

constexpr double kMarginLeft = 54;
constexpr double kMarginRight = 14;
constexpr double kMarginTop = 8;
constexpr double kMarginBottom = 38;
constexpr std::size_t kMostMarks = 2000;

/// Gives an empty or one-point range a width, and any range a little room.
Axis drawable(Axis axis) {
  if (axis.low > axis.high) axis.low = axis.high = 0;
  const double span = axis.high - axis.low;
  const double size = std::max(std::abs(axis.low), std::abs(axis.high));
  const double room = span > 1e-9 * size ? 0.02 * span : std::max(1.0, 0.1 * size);
  axis.low -= room;
  axis.high += room;
  return axis;
}

std::vector<double> ticksOf(const Axis& axis, int wanted) {
  auto ticks = roundTicks(axis.low, axis.high, wanted);
  if (axis.ticks == Axis::Ticks::PowersOfTen) {
    const auto isFraction = [](double tick) { return std::abs(tick - std::round(tick)) > 1e-6; };
    ticks.erase(std::remove_if(ticks.begin(), ticks.end(), isFraction), ticks.end());
  }
  return ticks;
}

std::string tickText(const Axis& axis, double value) {
  if (axis.ticks == Axis::Ticks::PowersOfTen) return format("%g", std::pow(10, value));
  return format("%g", axis.ticks == Axis::Ticks::Absolute ? std::abs(value) : value);
}

std::size_t strideFor(const std::vector<ReportPoint>& points) {
  return 1 + points.size() / kMostMarks;
}

}  // namespace

std::vector<double> roundTicks(double low, double high, int wanted) {
  const double rough = (high - low) / wanted;
  if (!std::isnormal(rough) || rough < 0) return {};
  const double power = std::pow(10, std::floor(std::log10(rough)));
  const double ratio = rough / power;
  const double step = power * (ratio < 1.5 ? 1 : ratio < 3.5 ? 2 : ratio < 7.5 ? 5 : 10);
  std::vector<double> ticks;
  const double first = std::ceil(low / step);
  for (int i = 0; i <= 2 * wanted && (first + i) * step <= high; ++i) ticks.push_back((first + i) * step);
  return ticks;
}

std::string seriesColour(std::size_t index) {
  return "c" + std::to_string(index % 8);
}

Chart::Chart(Axis x, Axis y, int width, int height)
    : x_(drawable(std::move(x))), y_(drawable(std::move(y))), width_(width), height_(height) {}

double Chart::pixelX(double x) const {
  return kMarginLeft + (x - x_.low) / (x_.high - x_.low) * (width_ - kMarginLeft - kMarginRight);
}

double Chart::pixelY(double y) const {
  return kMarginTop + (y_.high - y) / (y_.high - y_.low) * (height_ - kMarginTop - kMarginBottom);
}

bool Chart::holds(ReportPoint point) const {
  return point.x >= x_.low && point.x <= x_.high && point.y >= y_.low && point.y <= y_.high;
}

void Chart::path(const std::string& classes, const std::string& commands) {
  if (!commands.empty()) marks_ += "<path class=\"" + classes + "\" d=\"" + commands + "\"/>";
}

std::string Chart::polyline(const std::vector<ReportPoint>& points) const {
  std::string commands;
  for (std::size_t i = 0; i < points.size(); i += strideFor(points)) {
    if (!holds(points[i])) continue;
    commands += format("%c%.1f %.1f", commands.empty() ? 'M' : 'L', pixelX(points[i].x), pixelY(points[i].y));
  }
  return commands;
}

void Chart::dots(const std::vector<ReportPoint>& points, const std::string& colour) {
  std::string commands;
  for (std::size_t i = 0; i < points.size(); i += strideFor(points)) {
    if (holds(points[i])) commands += format("M%.1f %.1fh0", pixelX(points[i].x), pixelY(points[i].y));
  }
  path("dots " + colour, commands);
}

void Chart::line(const std::vector<ReportPoint>& points, const std::string& colour) {
  path("line " + colour, polyline(points));
}

void Chart::area(const std::vector<ReportPoint>& points, const std::string& colour) {
  if (points.empty()) return;
  auto closed = points;
  closed.push_back({points.back().x, y_.low});
  closed.push_back({points.front().x, y_.low});
  path("area " + colour, polyline(closed));
  line(points, colour);
}

void Chart::sticks(const std::vector<ReportPoint>& points, const std::string& colour) {
  std::string commands;
  for (const auto& point : points) {
    if (holds(point)) commands += format("M%.1f %.1fV%.1f", pixelX(point.x), pixelY(0), pixelY(point.y));
  }
  path("line " + colour, commands);
}

void Chart::horizontalGuide(double y) {
  path("guide", polyline({{x_.low, y}, {x_.high, y}}));
}

void Chart::verticalGuide(double x) {
  path("guide", polyline({{x, y_.low}, {x, y_.high}}));
}

void Chart::label(ReportPoint point, const std::string& text, const std::string& colour,
                  const std::vector<ReportPoint>& tips) {
  if (!holds(point)) return;
  // The reader's browser picks the font, so these are the sizes of the widest common one, with a gap.
  constexpr double kLetterWidth = 8;
  constexpr double kLineHeight = 14;
  const double halfWidth = 1 + kLetterWidth * static_cast<double>(text.size()) / 2;
  const Box box{pixelX(point.x), pixelY(point.y) + (point.y < 0 ? 11 : -3), halfWidth};
  for (const auto& other : labels_) {
    if (std::abs(other.x - box.x) < other.halfWidth + box.halfWidth && std::abs(other.y - box.y) < kLineHeight) return;
  }
  for (const ReportPoint& tip : tips) {
    const bool taller =
        tip.y * point.y > 0 && std::abs(pixelY(tip.y) - pixelY(0)) > std::abs(pixelY(point.y) - pixelY(0)) + 2;
    if (taller && std::abs(pixelX(tip.x) - box.x) < box.halfWidth) return;
  }
  labels_.push_back(box);
  marks_ += format(R"(<text class="halo %s" x="%.1f" y="%.1f">%s</text>)", colour.c_str(), box.x, box.y,
                   escapeMarkup(text).c_str());
}

std::string Chart::axes() const {
  const double left = kMarginLeft;
  const double right = width_ - kMarginRight;
  const double bottom = height_ - kMarginBottom;
  std::string out;
  for (const double tick : ticksOf(y_, 4)) {
    out += format(R"(<path class="grid" d="M%g %.1fH%g"/><text class="end" x="%g" y="%.1f">%s</text>)", left,
                  pixelY(tick), right, left - 5, pixelY(tick) + 4, tickText(y_, tick).c_str());
  }
  for (const double tick : ticksOf(x_, width_ / 80)) {
    out += format(R"(<path class="axis" d="M%.1f %gv4"/><text x="%.1f" y="%g">%s</text>)", pixelX(tick), bottom,
                  pixelX(tick), bottom + 16, tickText(x_, tick).c_str());
  }
  out += format(R"(<path class="axis" d="M%g %gV%gH%g"/>)", left, kMarginTop, bottom, right);
  out += format(R"(<text x="%g" y="%d">%s</text>)", (left + right) / 2, height_ - 5, escapeMarkup(x_.label).c_str());
  return out + format(R"svg(<text transform="translate(12 %g) rotate(-90)">%s</text>)svg", (kMarginTop + bottom) / 2,
                      escapeMarkup(y_.label).c_str());
}

std::string Chart::svg(const std::string& description) const {
  return format(R"(<svg viewBox="0 0 %d %d" role="img" aria-label="%s">)", width_, height_,
                escapeMarkup(description).c_str()) +
         axes() + marks_ + "</svg>";
}

}  // namespace neurotopp::report
