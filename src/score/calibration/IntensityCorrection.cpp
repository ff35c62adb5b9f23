#include "score/calibration/IntensityCorrection.h"

#include <cmath>
#include <string_view>

#include "neurotopp/base/Parallel.h"

namespace neurotopp::calibration {
namespace {

constexpr std::size_t kCorrectionSpectra = 1500;
constexpr double kCorrectionPenalty = 0.5;

using CorrectionRow = std::array<float, 31>;

/// The model predicts the logarithm of an ion's root intensity, so a weight of 1 on the first feature changes nothing.
CorrectionRow correctionRow(const Precursor& precursor, double parentMz, const Prediction& prediction,
                            std::size_t index, double mz) {
  const std::string& sequence = precursor.peptide.sequence;
  const Ion ion = ionAt(index, precursor.peptide.length());
  const int site = ionSite(ion, precursor.peptide.length());
  const auto is = [](bool condition) { return condition ? 1.0F : 0.0F; };
  const auto among = [&](char residue, std::string_view set) { return is(set.find(residue) != set.npos); };
  const float y = is(ion.series == Series::Y);
  const float b = 1 - y;
  const float multiple = is(ion.charge > 1);
  const float high = is(precursor.charge > 2);
  const auto size = static_cast<float>(ion.ordinal) / static_cast<float>(sequence.size());
  const auto logMz = static_cast<float>(std::log(mz / 600));
  const auto relative = static_cast<float>(mz / parentMz);
  const float root = std::sqrt(std::max(prediction.intensity[index], 0.0F));
  return {std::log(root + 0.02F),
          root,
          logOdds(prediction.presence[index]) / 4,
          b,
          multiple * y,
          multiple * b,
          multiple * high,
          multiple * size,
          is(ion.charge == precursor.charge),
          is(ion.phosphoLoss),
          b * high,
          b * size,
          y * size,
          b * size * size,
          b * is(ion.ordinal == 1),
          b * is(ion.ordinal == 2),
          y * is(ion.ordinal == 1),
          y * is(ion.ordinal == 2),
          is(ion.ordinal + 1 == precursor.peptide.length()),
          is(ion.ordinal + 2 == precursor.peptide.length()),
          logMz,
          logMz * logMz,
          is(relative < 0.3F),  // An ion trap's low-mass cut-off.
          is(relative > 1),
          std::max(relative - 1.5F, 0.0F),
          among(sequence[site + 1], "P"),
          among(sequence[site + 1], "GS"),
          among(sequence[site], "DE"),
          among(sequence[site], "ILV"),
          among(sequence[site], "GP"),
          among(sequence[site], "HKR")};
}

}  // namespace

IntensityCorrection::IntensityCorrection(const Anchors& anchors) {
  parallelFor(kCalibrationFolds, [&](std::size_t fold) {
    Design design;
    std::vector<std::size_t> ends;
    for (const Anchor& anchor : anchors) {
      if (anchor.fold == static_cast<int>(fold) || ends.size() == kCorrectionSpectra) continue;
      float total = 0;
      for (const IonMatch& ion : anchor.match.ions) total += std::sqrt(ion.intensity);
      if (total <= 0) continue;
      for (const IonMatch& ion : anchor.match.ions) {
        design.add(correctionRow(*anchor.precursor, anchor.match.precursorMz, anchor.prediction, ion.index, ion.mz),
                   std::sqrt(ion.intensity) / total);
      }
      ends.push_back(design.targets.size());
    }
    Weights unchanged(CorrectionRow().size());
    unchanged[0] = 1;
    weights_[fold] = fitSoftmax(design, ends, unchanged, kCorrectionPenalty);
  });
}

void IntensityCorrection::apply(const Precursor& precursor, int fold, Prediction& prediction) const {
  const std::vector<double> mzs = ionMzs(precursor);
  const double parentMz = precursorMz(precursor);
  float strongest = 0;
  for (std::size_t index = 0; index < mzs.size(); ++index) {
    if (mzs[index] <= 0) continue;
    const float logRoot = dot(weights_[fold], correctionRow(precursor, parentMz, prediction, index, mzs[index]));
    prediction.intensity[index] = std::exp(2 * std::clamp(logRoot, -20.0F, 20.0F));
    strongest = std::max(strongest, prediction.intensity[index]);
  }
  if (strongest <= 0) return;
  for (float& intensity : prediction.intensity) intensity /= strongest;
}

}  // namespace neurotopp::calibration
