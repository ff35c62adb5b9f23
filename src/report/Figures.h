/// @file
/// The figures of the reports.
#pragma once

#include <vector>

#include "report/Page.h"
#include "report/ReportData.h"

namespace neurotopp::report {

/// The finite ones of `values`, in rising order.
std::vector<float> sortedFinite(std::vector<float> values);

Figure columnFigure(const ColumnByLabel& column);
Figure massErrorFigure(const RunReport& run);
Figure retentionFigure(const RunReport& run);
Figure mirrorFigure(const MirrorPlot& plot);
Figure traceFigure(const TracePlot& plot);
Figure curveFigure(const LearningCurve& curve);

template <class Item>
std::vector<Figure> figuresOf(const std::vector<Item>& items, Figure (*draw)(const Item&)) {
  std::vector<Figure> figures;
  figures.reserve(items.size());
  for (const auto& item : items) figures.push_back(draw(item));
  return figures;
}

}  // namespace neurotopp::report
