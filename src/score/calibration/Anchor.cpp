#include "score/calibration/Anchor.h"

#include <cmath>

#include "score/Predictions.h"
#include "score/Similarity.h"

namespace neurotopp {

int calibrationFold(const Peptide& peptide, std::uint64_t seed) {
  return static_cast<int>(foldKey(peptide, seed) % kCalibrationFolds);
}

namespace calibration {

std::vector<Precursor> precursorsOf(const Anchors& anchors, std::size_t limit) {
  std::vector<Precursor> precursors;
  for (std::size_t i = 0; i < std::min(limit, anchors.size()); ++i) precursors.push_back(*anchors[i].precursor);
  return precursors;
}

double fitOf(const SpectrumMatch& match, const Prediction& prediction) {
  return IntensityPairs::of(match, prediction.intensity).rooted().spectralAngle();
}

bool clearlyPositive(const std::vector<double>& gains) {
  double sum = 0;
  double squares = 0;
  for (const double gain : gains) {
    sum += gain;
    squares += gain * gain;
  }
  return gains.size() > 1 && sum > std::sqrt(std::max(squares - sum * sum / static_cast<double>(gains.size()), 1e-9));
}

ObservedSpectrum observedSpectrum(const Anchor& anchor) {
  ObservedSpectrum spectrum;
  spectrum.precursor = *anchor.precursor;
  spectrum.intensity.assign(ionCount(anchor.match.length), kUnmeasured);
  for (const IonMatch& ion : anchor.match.ions) spectrum.intensity[ion.index] = ion.intensity;
  return spectrum;
}

}  // namespace calibration
}  // namespace neurotopp
