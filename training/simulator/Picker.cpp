#include "simulator/Picker.h"

#include <algorithm>

#include "base/Statistics.h"
#include "score/dia/Shapes.h"

namespace neurotopp::simulator {
namespace {

constexpr std::size_t kMostPeaks = 5;

using Trace = std::vector<float>;

void addMaxima(const Trace& raw, const std::vector<double>& times, double peakWidth,
               std::vector<std::pair<float, std::size_t>>& maxima) {
  Trace smooth(raw.size());
  for (std::size_t from = 0; from < raw.size(); ++from) {
    if (raw[from] == 0) continue;
    auto to = static_cast<std::size_t>(std::lower_bound(times.begin(), times.end(), times[from] - 2 * peakWidth) -
                                       times.begin());
    for (; to < raw.size() && times[to] < times[from] + 2 * peakWidth; ++to) {
      smooth[to] += raw[from] * dia::bell(static_cast<float>(times[to] - times[from]), static_cast<float>(peakWidth));
    }
  }
  for (std::size_t i = 1; i + 1 < raw.size(); ++i) {
    if (smooth[i] > smooth[i - 1] && smooth[i] >= smooth[i + 1]) maxima.emplace_back(smooth[i], i);
  }
}

PickedPeak measurePeak(const std::vector<LibraryFragment>& fragments, const std::vector<Trace>& traces,
                       const std::vector<double>& times, std::size_t apex, double peakWidth) {
  std::size_t first = apex - 1;
  std::size_t last = apex + 1;
  while (first > 0 && times[apex] - times[first] < 1.1 * peakWidth) --first;
  while (last + 1 < times.size() && times[last] - times[apex] < 1.1 * peakWidth) ++last;
  PickedPeak peak{times[apex], times[first], times[last]};
  Trace expected;
  for (std::size_t t = first; t <= last; ++t) {
    expected.push_back(dia::bell(static_cast<float>(times[t] - peak.apex), static_cast<float>(peakWidth)));
  }
  Trace areas;
  Trace listed;
  for (std::size_t f = 0; f < traces.size(); ++f) {
    const Trace cut(&traces[f][first], &traces[f][last] + 1);
    const float area = std::accumulate(cut.begin(), cut.end(), 0.0F);
    peak.area += area;
    peak.shape += cosineOf(cut, expected) / static_cast<double>(traces.size());
    areas.push_back(std::sqrt(area));
    listed.push_back(std::sqrt(fragments[f].intensity));
  }
  peak.agreement = spectralAngleOf(areas, listed);
  return peak;
}

}  // namespace

std::vector<PickedPeak> pickPeaks(const std::vector<LibraryFragment>& fragments, const dia::PeakIndex& index,
                                  dia::ScanRange range, const MassTolerance& tolerance, double peakWidth,
                                  dia::PeakQuery box) {
  std::vector<double> times(range.count);
  for (std::size_t i = 0; i < range.count; ++i) times[i] = index.scan(range.first + i).rt;
  std::vector<Trace> traces;
  std::vector<std::pair<float, std::size_t>> maxima;
  for (const LibraryFragment& fragment : fragments) {
    box.mz = fragment.mz;
    box.halfWidth = tolerance.halfWidth(fragment.mz);
    Trace& trace = traces.emplace_back(range.count);
    if (index.trace(box, range, trace.data(), nullptr)) addMaxima(trace, times, peakWidth, maxima);
  }
  std::sort(maxima.rbegin(), maxima.rend());
  std::vector<PickedPeak> peaks;
  for (const auto& maximum : maxima) {
    const auto near = [&](const PickedPeak& peak) {
      return std::abs(peak.apex - times[maximum.second]) < 1.25 * peakWidth;
    };
    if (peaks.size() < kMostPeaks && std::none_of(peaks.begin(), peaks.end(), near)) {
      peaks.push_back(measurePeak(fragments, traces, times, maximum.second, peakWidth));
    }
  }
  return peaks;
}

}  // namespace neurotopp::simulator
