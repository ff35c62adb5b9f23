/// @file
/// Traces from OpenSWATH's chromatograms: the library's fragments and the MS1 isotopes, with no m/z errors.
#include <algorithm>
#include <cmath>
#include <limits>

#include "neurotopp/base/Parallel.h"
#include "neurotopp/io/Chromatograms.h"
#include "score/dia/Traces.h"

namespace neurotopp::dia {
namespace {

/// Less than this is an artefact of lossy compression, not a peak.
constexpr float kLeastChromatogramSignal = 0.01F;

/// Cuts `traces` to the span, on the time points of the first one that has any. Returns the weakest signal in them.
float cutToSpan(const std::vector<Chromatogram>& traces, const TraceSpan& span, double apex, std::vector<float>& time,
                TraceMatrix& matrix) {
  const auto first = std::find_if(traces.begin(), traces.end(), [](const auto& trace) { return !trace.rt.empty(); });
  if (first == traces.end()) return 1;
  const std::vector<float> rts(std::lower_bound(first->rt.begin(), first->rt.end(), span.from),
                               std::upper_bound(first->rt.begin(), first->rt.end(), span.to));
  for (const float rt : rts) time.push_back(static_cast<float>(rt - apex));
  matrix.reset(traces.size(), rts.size());
  float weakest = std::numeric_limits<float>::max();
  for (std::size_t i = 0; i < traces.size(); ++i) {
    for (std::size_t point = 0; point < rts.size() && !traces[i].rt.empty(); ++point) {
      const float value = interpolate(traces[i].rt, traces[i].intensity.data(), rts[point]);
      if (!(value > kLeastChromatogramSignal) || !std::isfinite(value)) continue;
      matrix[i][point] = value;
      weakest = std::min(weakest, value);
    }
  }
  return weakest;
}

class ChromatogramTraces : public TraceSource {
 public:
  ChromatogramTraces(const RunEvidence& run, const ChromatogramStore& store) : run_(run), store_(store) {}

  void stream(const std::vector<std::uint32_t>& positions, const Extraction& extraction,
              const Consumer& consume) const override {
    const std::size_t size = batchSize(run_);
    std::vector<std::uint32_t> order = positions;
    std::stable_sort(order.begin(), order.end(),
                     [&](auto a, auto b) { return candidateAt(run_, a).analyte < candidateAt(run_, b).analyte; });
    parallelFor((order.size() + size - 1) / size, [&](std::size_t b) {
      std::vector<GroupTraces> batch;
      AnalyteTraces traces;
      for (std::size_t i = b * size; i < std::min(order.size(), (b + 1) * size); ++i) {
        const Candidate& candidate = candidateAt(run_, order[i]);
        const Analyte& analyte = run_.table.analytes[candidate.analyte];
        if (!std::isfinite(candidate.rt)) continue;
        if (traces.analyte != &analyte) traces = read(analyte);
        const TraceSpan span = traceSpan(candidate, extraction.peakWidth);
        GroupTraces group = startGroup(run_, order[i], span);
        group.ions = traces.ions;
        group.noiseFloor = cutToSpan(traces.fragments, span, candidate.rt, group.time, group.intensity);
        if (group.time.size() < kMinPoints) continue;
        group.error.reset(group.ions.size(), group.time.size());
        PrecursorTraces& ms1 = group.precursor;
        ms1.noiseFloor = cutToSpan(traces.isotopes, span, candidate.rt, ms1.time, ms1.intensity);
        ms1.error.reset(kPrecursorIsotopes.size(), ms1.time.size());
        if (ms1.time.size() < kMinPoints) ms1 = {};
        batch.push_back(std::move(group));
      }
      if (!batch.empty()) consume(batch);
    });
  }

 private:
  struct AnalyteTraces {
    const Analyte* analyte = nullptr;
    std::vector<TracedIon> ions;
    std::vector<Chromatogram> fragments;
    std::vector<Chromatogram> isotopes;
  };

  AnalyteTraces read(const Analyte& analyte) const {
    AnalyteTraces traces{&analyte, libraryIons(analyte), {}, {}};
    for (const TracedIon& ion : traces.ions) traces.fragments.push_back(store_.trace(ion.fragment->nativeId));
    for (const int isotope : kPrecursorIsotopes) {
      traces.isotopes.push_back(isotope < 0 ? Chromatogram() : store_.trace(precursorTraceId(analyte, isotope)));
    }
    return traces;
  }

  const RunEvidence& run_;
  const ChromatogramStore& store_;
};

}  // namespace

std::unique_ptr<TraceSource> chromatogramTraces(const RunEvidence& run, const ChromatogramStore& chromatograms) {
  return std::make_unique<ChromatogramTraces>(run, chromatograms);
}

}  // namespace neurotopp::dia
