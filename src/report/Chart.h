/// @file
/// A chart as inline SVG. Colours are the classes `c0` to `c7` and `grey`, which the page's style sheet defines.
#pragma once

#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "report/ReportData.h"

namespace neurotopp::report {

struct Axis {
  std::string label;
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();
  enum class Ticks { Plain, Absolute, PowersOfTen } ticks = Ticks::Plain;

  /// Widens the range to hold `value`, if that is finite.
  void include(double value) {
    if (!std::isfinite(value)) return;
    low = std::fmin(low, value);
    high = std::fmax(high, value);
  }
};

/// Round values between `low` and `high`, about `wanted` of them.
std::vector<double> roundTicks(double low, double high, int wanted);

/// The colour class of the `index`-th series.
std::string seriesColour(std::size_t index);

/// Marks are given in the axes' units. What is not finite, or lies outside the axes, is not drawn.
class Chart {
 public:
  Chart(Axis x, Axis y, int width, int height);

  void dots(const std::vector<ReportPoint>& points, const std::string& colour);
  void line(const std::vector<ReportPoint>& points, const std::string& colour);
  /// Like line, with the area below it tinted.
  void area(const std::vector<ReportPoint>& points, const std::string& colour);
  /// Vertical lines from zero.
  void sticks(const std::vector<ReportPoint>& points, const std::string& colour);
  void horizontalGuide(double y);
  void verticalGuide(double x);
  /// Left out if it would touch another label, or if one of the sticks with these `tips` would run through it.
  void label(ReportPoint point, const std::string& text, const std::string& colour,
             const std::vector<ReportPoint>& tips);

  /// `description` is for screen readers.
  std::string svg(const std::string& description) const;

 private:
  double pixelX(double x) const;
  double pixelY(double y) const;
  bool holds(ReportPoint point) const;
  std::string polyline(const std::vector<ReportPoint>& points) const;
  void path(const std::string& classes, const std::string& commands);
  std::string axes() const;

  struct Box {
    double x, y, halfWidth;
  };
  Axis x_;
  Axis y_;
  int width_;
  int height_;
  std::string marks_;
  std::vector<Box> labels_;
};

}  // namespace neurotopp::report
