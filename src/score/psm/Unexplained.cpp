#include "score/psm/Unexplained.h"

#include <algorithm>
#include <cmath>

#include "chem/Losses.h"

namespace neurotopp {
namespace {

constexpr std::size_t kLongestInternalIon = 4;
/// Below this lie the reporters of isobaric labels, and immonium ions of whatever else was isolated.
constexpr double kLowestCountedMz = 140;
/// An internal ion is one of many, so a match is more often chance.
constexpr float kInternalCredit = 0.7F;

class StrongPeaks {
 public:
  StrongPeaks(const IndexedPeaks& spectrum, const MassTolerance& tolerance) : tolerance_(tolerance) {
    const Peaks& peaks = spectrum.peaks;
    for (std::size_t i = 0; i < peaks.mz.size(); ++i) {
      if (peaks.intensity[i] < spectrum.rankIntensity[1] || peaks.mz[i] < kLowestCountedMz) continue;
      peaks_.push_back({peaks.mz[i], std::sqrt(peaks.intensity[i])});
    }
  }

  void explain(double mz, float credit = 1) {
    forEachAt(mz, [&](Peak& peak) { peak.explained = std::max(peak.explained, credit); });
  }

  void ignore(double mz) {
    forEachAt(mz, [](Peak& peak) { peak.weight = 0; });
  }

  float unexplained() const {
    float left = 0;
    float total = 0;
    for (const Peak& peak : peaks_) {
      left += peak.weight * (1 - peak.explained);
      total += peak.weight;
    }
    return total > 0 ? left / total : 1;
  }

 private:
  struct Peak {
    float mz;
    float weight;
    float explained = 0;
  };

  template <class Visit>
  void forEachAt(double mz, Visit visit) {
    const double low = tolerance_.centre(mz) - tolerance_.halfWidth(mz);
    const double high = low + 2 * tolerance_.halfWidth(mz);
    auto peak = std::partition_point(peaks_.begin(), peaks_.end(), [&](const Peak& own) { return own.mz < low; });
    for (; peak != peaks_.end() && peak->mz <= high; ++peak) visit(*peak);
  }

  const MassTolerance& tolerance_;
  std::vector<Peak> peaks_;
};

}  // namespace

float unexplainedShare(const Precursor& precursor, const SpectrumMatch& match, const IndexedPeaks& spectrum,
                       const MassTolerance& tolerance) {
  StrongPeaks peaks(spectrum, tolerance);
  for (const double shift : {0.0, kIsotopeSpacing, 2 * kIsotopeSpacing, -kWaterMass, -kAmmoniaMass,
                             kIsotopeSpacing - kWaterMass, -2 * kWaterMass}) {
    peaks.ignore(match.precursorMz + shift / precursor.charge);
  }
  for (const IonMatch& ion : match.ions) {
    if (ion.intensity <= 0) continue;
    for (const double shift : {0.0, kIsotopeSpacing, 2 * kIsotopeSpacing, -kWaterMass, -kAmmoniaMass}) {
      peaks.explain(ion.mz + shift / ion.ion.charge);
    }
    if (ion.ion.series == Series::B) peaks.explain(ion.mz - kCarbonMonoxideMass / ion.ion.charge);
  }
  const std::vector<double> masses = residueMasses(precursor.peptide);
  for (std::size_t first = 0; first < masses.size(); ++first) {
    peaks.explain(masses[first] + kProtonMass - kCarbonMonoxideMass);
    double mz = masses[first] + kProtonMass;
    for (std::size_t last = first + 1; last + 1 < masses.size() && last - first < kLongestInternalIon; ++last) {
      mz += masses[last];
      for (const double loss : {0.0, kCarbonMonoxideMass, kWaterMass}) peaks.explain(mz - loss, kInternalCredit);
    }
  }
  return peaks.unexplained();
}

}  // namespace neurotopp
