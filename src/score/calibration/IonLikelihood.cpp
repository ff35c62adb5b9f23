#include "score/calibration/IonLikelihood.h"

#include <cmath>
#include <optional>

#include "neurotopp/base/Parallel.h"

namespace neurotopp {
namespace {

using calibration::Anchor;
using calibration::Anchors;
using calibration::Weights;

constexpr std::size_t kLikelihoodSpectra = 1500;
constexpr double kLikelihoodPenalty = 2;
constexpr float kPreciseError = 0.3F;

/// Factors on the odds of seeing an ion, for a peptide far weaker than the anchors up to one stronger.
constexpr std::array<double, 4> kAbundances{0.05, 0.22, 1, 4.5};

enum Question : std::uint8_t { kSeen, kPrecise, kHasIsotope, kLooksIsotope, kFirstRank };
static_assert(kFirstRank + kRankLimits.size() == IonLikelihood::kQuestions);

/// Empty if the question does not arise.
std::optional<bool> answer(const IonMatch& ion, std::size_t question) {
  if (question == kSeen) return ion.intensity > 0;
  if (ion.intensity <= 0) return {};
  if (question == kPrecise) return std::abs(ion.error) < kPreciseError;
  if (question == kHasIsotope) return ion.hasIsotope;
  if (question == kLooksIsotope) return ion.looksIsotope;
  const auto rank = static_cast<int>(question - kFirstRank);
  if (ion.rankClass < rank) return {};
  return ion.rankClass > rank;
}

/// The features of each ion of one match.
class IonRows {
 public:
  using Row = std::array<float, 19>;
  enum Position : std::uint8_t { kBias, kPresence, kChance };

  IonRows(const SpectrumMatch& match, const Prediction& prediction)
      : match_(match),
        prediction_(prediction),
        crowding_(std::log((static_cast<float>(match.peakCount) + 5) / 100)),
        range_(std::log(std::min(match.dynamicRange, 1e5F) / 50) / 2),
        length_(std::log(static_cast<float>(match.length) / 12)) {}

  /// The row for the first question.
  Row operator()(const IonMatch& ion) const {
    const float root = std::sqrt(std::max(prediction_.intensity[ion.index], 0.0F));
    const float y = is(ion.ion.series == Series::Y);
    return {1,
            calibration::logOdds(prediction_.presence[ion.index]),
            std::log(ion.chance) + 3,
            std::log(root + 0.02F) + 2,
            root,
            y,
            is(ion.ion.charge > 1),
            is(ion.ion.phosphoLoss),
            y * is(ion.ion.ordinal == 1),
            is(ion.ion.ordinal == 2),
            is(ion.ion.ordinal == 3),
            ion.mz / 600 - 1,
            is(ion.mz > match_.precursorMz),
            crowding_,
            range_,
            length_,
            is(ion.listed),
            0,
            0};
  }

  /// Only the last two features depend on the question.
  void ask(std::size_t question, const IonMatch& ion, Row& row) const {
    const bool few = question >= kFirstRank && !match_.summed && match_.peakCount <= kRankLimits[question - kFirstRank];
    row[row.size() - 2] = 4 * is(few);
    row.back() = question != kSeen && question < kFirstRank ? static_cast<float>(ion.rankClass) - 1 : 0;
  }

 private:
  static float is(bool condition) { return condition ? 1.0F : 0.0F; }

  const SpectrumMatch& match_;
  const Prediction& prediction_;
  float crowding_;
  float range_;
  float length_;
};

Weights fitQuestion(const Anchors& anchors, int skippedFold, std::size_t question, const Weights& prior) {
  calibration::Design design;
  std::size_t spectra = 0;
  for (const Anchor& anchor : anchors) {
    if (anchor.fold == skippedFold) continue;
    if (++spectra > kLikelihoodSpectra) break;
    const IonRows rows(anchor.match, anchor.prediction);
    for (const IonMatch& ion : anchor.match.ions) {
      const auto yes = answer(ion, question);
      if (!yes) continue;
      IonRows::Row row = rows(ion);
      rows.ask(question, ion, row);
      design.add(row, *yes ? 1.0F : 0.0F);
    }
  }
  return calibration::fitLogistic(design, prior, kLikelihoodPenalty);
}

double oddsOf(const Weights& weights, const IonRows::Row& row) {
  return std::exp(std::clamp(calibration::dot(weights, row), -9.0F, 5.0F));
}

}  // namespace

IonLikelihood::IonLikelihood(const Anchors& anchors, const Anchors& mismatched) {
  const Weights none(IonRows::Row().size());
  parallelFor(kQuestions, [&](std::size_t question) {
    Weights prior = none;
    if (question == kSeen) {
      prior[IonRows::kChance] = 1;
      prior[IonRows::kBias] = -2;
    }
    chance_[question] = fitQuestion(mismatched, -1, question, prior);
  });
  parallelFor(kQuestions * kCalibrationFolds, [&](std::size_t job) {
    const std::size_t question = job / kCalibrationFolds;
    const std::size_t fold = job % kCalibrationFolds;
    Weights prior = question == kSeen ? none : chance_[question];
    if (question == kSeen) prior[IonRows::kPresence] = 1;
    present_[fold][question] = fitQuestion(anchors, static_cast<int>(fold), question, prior);
  });
}

double IonLikelihood::logRatio(const SpectrumMatch& match, const Prediction& prediction, int fold) const {
  const Model& present = present_[fold];
  const IonRows rows(match, prediction);
  std::array<double, kAbundances.size()> ratios{};
  ratios.fill(1);
  double logScale = 0;
  for (const IonMatch& ion : match.ions) {
    const IonRows::Row row = rows(ion);
    const double odds = oddsOf(present[kSeen], row);
    if (ion.intensity <= 0) {
      // A chance match is as likely under both hypotheses, so it cancels.
      for (std::size_t a = 0; a < ratios.size(); ++a) ratios[a] /= 1 + odds * kAbundances[a];
      continue;
    }
    std::array<double, kAbundances.size()> quality{};
    quality.fill(1);
    IonRows::Row detail = row;
    for (std::size_t question = kSeen + 1; question < kQuestions; ++question) {
      const auto yes = answer(ion, question);
      if (!yes) break;
      rows.ask(question, ion, detail);
      const double own = oddsOf(present[question], detail);
      const double other = oddsOf(chance_[question], detail);
      for (std::size_t a = 0; a < quality.size(); ++a) {
        const double shifted = question >= kFirstRank ? own * kAbundances[a] : own;
        quality[a] *= (*yes ? shifted / other : 1) * (1 + other) / (1 + shifted);
      }
    }
    const double chanceOdds = oddsOf(chance_[kSeen], row);
    double largest = 0;
    for (std::size_t a = 0; a < ratios.size(); ++a) {
      // The peak is the ion's own, or the ion is missing and the peak is there by chance.
      const double seen = odds * kAbundances[a] / (1 + odds * kAbundances[a]);
      ratios[a] *= seen * quality[a] * (1 + chanceOdds) / chanceOdds + (1 - seen);
      largest = std::max(largest, ratios[a]);
    }
    for (double& ratio : ratios) ratio /= largest;
    logScale += std::log(largest);
  }
  double sum = 0;
  for (const double ratio : ratios) sum += ratio;
  return logScale + std::log(std::max(sum / kAbundances.size(), 1e-300));
}

}  // namespace neurotopp
