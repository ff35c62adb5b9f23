#include "score/calibration/Anchor.h"

#include <cmath>

#include "chem/Isoleucine.h"
#include "neurotopp/base/Hash.h"
#include "score/Similarity.h"

namespace neurotopp {

int calibrationFold(const Peptide& peptide, std::uint64_t seed) {
  const std::string sequence = withIsoleucineAsLeucine(peptide.sequence);
  return static_cast<int>(stableHash(sequence, seed) % kCalibrationFolds);
}

namespace calibration {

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
