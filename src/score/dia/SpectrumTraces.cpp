/// @file
/// Traces from spectra. The run is walked in slabs of time; within a slab, the windows are indexed and read in
/// parallel. Memory therefore depends on the size of a slab, not of the run.
#include <algorithm>
#include <cmath>
#include <map>

#include "neurotopp/base/Parallel.h"
#include "score/dia/Background.h"
#include "score/dia/PeakIndex.h"
#include "score/dia/Shapes.h"
#include "score/dia/Traces.h"
#include "score/dia/WindowLayout.h"

namespace neurotopp::dia {
namespace {

constexpr double kCyclesPerSlab = 64;

MassTolerance precursorTolerance(const MassTolerance& fragments, double chosenPpm) {
  if (chosenPpm > 0) return {chosenPpm, 0, true};
  // The offset of MS1 is not known yet, so leave room for one like the fragments'.
  return {fragments.ppm ? std::max(15.0, fragments.width + std::abs(fragments.offset)) : 30.0, 0, true};
}

std::vector<float> timesFrom(const PeakIndex& index, ScanRange range, double apex) {
  std::vector<float> time(range.count);
  for (std::size_t i = 0; i < range.count; ++i) time[i] = static_cast<float>(index.rt(range.first + i) - apex);
  return time;
}

struct ScanQuality {
  float noiseFloor = 1;
  float peaks = 0;
};

/// Averages over the scans near the apex.
ScanQuality qualityAround(const PeakIndex& index, ScanRange range, const std::vector<float>& time, double peakWidth) {
  float floor = 0;
  float peaks = 0;
  float total = 0;
  for (std::size_t i = 0; i < range.count; ++i) {
    if (index.peakCount(range.first + i) == 0) continue;
    const float weight = bell(time[i], static_cast<float>(1.5 * peakWidth)) + 1e-6F;
    floor += weight * index.noiseFloor(range.first + i);
    peaks += weight * static_cast<float>(index.peakCount(range.first + i));
    total += weight;
  }
  return floor > 0 ? ScanQuality{floor / total, peaks / total} : ScanQuality{};
}

class SpectrumTraces : public TraceSource {
 public:
  SpectrumTraces(const RunEvidence& run, const CoelutionOptions& options)
      : run_(run),
        store_(*run.spectra),
        layout_(store_),
        background_(store_),
        ms1Tolerance_(precursorTolerance(run.tolerance, options.ms1TolerancePpm)),
        mobilityTolerance_(options.mobilityTolerance) {}

  void stream(const std::vector<std::uint32_t>& positions, double peakWidth, const Consumer& consume) const override {
    // A peak narrower than the cycle must still span a few scans.
    const double width = std::max(peakWidth, 0.6 * layout_.cycleTime());
    const double slabLength = std::max(kCyclesPerSlab * layout_.cycleTime(), 10 * width);
    std::map<double, std::map<WindowSet, Block>> slabs;
    for (const std::uint32_t position : positions) {
      const Candidate& candidate = candidateAt(run_, position);
      const WindowSet windows = layout_.windowsOf(run_.table.analytes[candidate.analyte].mz, candidate.mobility);
      if (windows.empty() || !std::isfinite(candidate.rt)) continue;
      Block& block = slabs[std::floor(candidate.rt / slabLength)][windows];
      const TraceSpan span = traceSpan(candidate, width);
      block.from = std::min(block.from, span.from);
      block.to = std::max(block.to, span.to);
      block.positions.push_back(position);
    }
    for (const auto& slab : slabs) streamSlab(slab.second, width, consume);
  }

 private:
  /// The candidates of one slab that share their windows.
  struct Block {
    std::vector<std::uint32_t> positions;
    double from = std::numeric_limits<double>::max();
    double to = std::numeric_limits<double>::lowest();
  };

  void streamSlab(const std::map<WindowSet, Block>& slab, double peakWidth, const Consumer& consume) const {
    Block whole;
    std::vector<const std::pair<const WindowSet, Block>*> blocks;
    for (const auto& entry : slab) {
      blocks.push_back(&entry);
      whole.from = std::min(whole.from, entry.second.from);
      whole.to = std::max(whole.to, entry.second.to);
    }
    const PeakIndex ms1(store_, store_.ms1Scans(), whole.from, whole.to);
    parallelFor(blocks.size(), [&](std::size_t b) {
      const auto& [windows, block] = *blocks[b];
      const PeakIndex ms2(store_, layout_.scansOf(windows), block.from, block.to);
      std::vector<GroupTraces> batch;
      for (const std::uint32_t position : block.positions) {
        const TraceSpan span = traceSpan(candidateAt(run_, position), peakWidth);
        GroupTraces group = startGroup(run_, position, span);
        if (!readFragments(ms2, windows, span, peakWidth, group)) continue;
        readPrecursor(ms1, span, peakWidth, group);
        batch.push_back(std::move(group));
        if (batch.size() < kBatchSize) continue;
        consume(batch);
        batch.clear();
      }
      if (!batch.empty()) consume(batch);
    });
  }

  PeakQuery queryFor(double mz, const MassTolerance& tolerance, const Candidate& candidate) const {
    PeakQuery query{tolerance.centre(mz), tolerance.halfWidth(mz)};
    if (candidate.mobility > 0) {
      query.mobilityLow = static_cast<float>(candidate.mobility * (1 - mobilityTolerance_));
      query.mobilityHigh = static_cast<float>(candidate.mobility * (1 + mobilityTolerance_));
    }
    return query;
  }

  const Prediction* predictionOf(std::uint32_t analyte) const {
    if (analyte >= run_.predictions.size()) return nullptr;
    const Prediction& prediction = run_.predictions[analyte];
    const std::size_t ions = ionCount(run_.table.analytes[analyte].precursor.peptide.length());
    return prediction.valid && ions > 0 && prediction.intensity.size() == ions ? &prediction : nullptr;
  }

  bool readFragments(const PeakIndex& index, const WindowSet& windows, const TraceSpan& span, double peakWidth,
                     GroupTraces& group) const {
    const Candidate& candidate = candidateAt(run_, group.position);
    const ScanRange range = index.between(span.from, span.to);
    if (range.count < kMinPoints) return false;
    group.isolationLow = store_.windows()[windows.front()].low;
    group.isolationHigh = store_.windows()[windows.back()].high;
    const Prediction* prediction = predictionOf(candidate.analyte);
    // Inside the isolation window, precursors that did not fragment drown the fragments.
    group.ions = chooseIons(run_.table.analytes[candidate.analyte], prediction, run_.tolerance, [&](double mz) {
      return background_.covers(mz) && (mz < group.isolationLow || mz > group.isolationHigh);
    });
    if (group.ions.empty()) return false;

    group.predicted = prediction != nullptr;
    group.fromSpectra = true;
    group.time = timesFrom(index, range, candidate.rt);
    const ScanQuality quality = qualityAround(index, range, group.time, peakWidth);
    group.noiseFloor = quality.noiseFloor;
    for (TraceMatrix* matrix : {&group.intensity, &group.error, &group.heavier, &group.lighter}) {
      matrix->reset(group.ions.size(), range.count);
    }
    for (std::size_t i = 0; i < group.ions.size(); ++i) {
      TracedIon& ion = group.ions[i];
      PeakQuery query = queryFor(ion.mz, run_.tolerance, candidate);
      const double peaks = quality.peaks * background_.share(query.mz, query.halfWidth) *
                           layout_.mobilityShare(windows.front(), query.mobilityLow, query.mobilityHigh);
      ion.chance = static_cast<float>(-std::expm1(-peaks));
      if (!index.trace(query, range, group.intensity[i], group.error[i])) continue;
      const double spacing = kIsotopeSpacing / ion.charge();
      query.mz += spacing;
      index.trace(query, range, group.heavier[i], nullptr);
      query.mz -= 2 * spacing;
      index.trace(query, range, group.lighter[i], nullptr);
    }
    return true;
  }

  void readPrecursor(const PeakIndex& index, const TraceSpan& span, double peakWidth, GroupTraces& group) const {
    const Candidate& candidate = candidateAt(run_, group.position);
    const Analyte& analyte = run_.table.analytes[candidate.analyte];
    const ScanRange range = index.between(span.from, span.to);
    if (range.count < kMinPoints) return;
    PrecursorTraces& traces = group.precursor;
    traces.time = timesFrom(index, range, candidate.rt);
    traces.noiseFloor = qualityAround(index, range, traces.time, peakWidth).noiseFloor;
    traces.chance =
        static_cast<float>(-std::expm1(-2 * ms1Tolerance_.halfWidth(analyte.mz) * index.density(analyte.mz)));
    traces.intensity.reset(kPrecursorIsotopes.size(), range.count);
    traces.error.reset(kPrecursorIsotopes.size(), range.count);
    const double spacing = kIsotopeSpacing / std::max(1, std::abs(analyte.precursor.charge));
    for (std::size_t i = 0; i < kPrecursorIsotopes.size(); ++i) {
      const PeakQuery query = queryFor(analyte.mz + kPrecursorIsotopes[i] * spacing, ms1Tolerance_, candidate);
      index.trace(query, range, traces.intensity[i], traces.error[i]);
    }
  }

  const RunEvidence& run_;
  const SpectrumStore& store_;
  WindowLayout layout_;
  Background background_;
  MassTolerance ms1Tolerance_;
  double mobilityTolerance_;
};

}  // namespace

std::unique_ptr<TraceSource> spectrumTraces(const RunEvidence& run, const CoelutionOptions& options) {
  return std::make_unique<SpectrumTraces>(run, options);
}

}  // namespace neurotopp::dia
