#include "score/dia/Evidence.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "score/dia/Shapes.h"

namespace neurotopp::dia {
namespace {

float flag(bool value) {
  return value ? 1.0F : 0.0F;
}

/// log1p takes several times as long as log, and the network does not need its precision.
float aboveNoise(float height, float noiseFloor) {
  return std::min(std::log(1 + height / noiseFloor), 8.0F) / 3;
}

float logRatio(float seen, float expected) {
  return seen > 0 && expected > 0 ? std::clamp(std::log(seen / expected), -4.0F, 4.0F) / 2 : 0.0F;
}

float deviationInput(float deviations) {
  return std::log(1 + std::min(deviations, 20.0F));
}

/// 1 for no error, and falling slowly, since weak peaks are measured less well than those the spread comes from.
float accuracyWeight(float deviations) {
  return 1 / (1 + square(deviations / 3));
}

/// Copies a list whose length the compiler checks.
template <std::size_t Expected, class... Values>
float* put(float* out, Values... values) {
  static_assert(sizeof...(values) == Expected);
  ((*out++ = values), ...);
  return out;
}

}  // namespace

Evidence::Evidence(const GroupTraces& group, const Elution& elution, const FirstPass& firstPass)
    : group_(group), firstPass_(firstPass), elution_(elution), explained_(firstPass.explained(group, elution_)) {
  scoreFragments();
  scorePrecursor();
  if (elution_.mobility > 0) scoreMobility();
}

void Evidence::scoreFragments() {
  constexpr float kTiny = 1e-6F;
  float weights = kTiny;
  float unlistedWeights = kTiny;
  float evidence = kTiny;
  for (std::size_t i = 0; i < group_.ions.size(); ++i) {
    const TracedIon& ion = group_.ions[i];
    const IonFit& fit = elution_.ions[i];
    const float weight = std::sqrt(ion.expected) * rarity(ion.chance);
    const float own = 1 - explained_[i];
    const float accuracy =
        group_.fromSpectra ? accuracyWeight(firstPass_.statistics().fragmentAccuracy.deviations(fit.error)) : 1;
    weights += weight;
    scores_.ions += weight * own * fit.coelution();
    scores_.isotopes += weight * own * fit.coelution() * fit.heavierAgreement;
    if (ion.fragment == nullptr) {
      unlistedWeights += weight;
      scores_.unlisted += weight * own * fit.coelution();
    }
    evidence += fit.evidence;
    sharedError_ += fit.evidence * fit.error;
    scores_.massAccuracy += fit.evidence * accuracy;
    scores_.explained += fit.evidence * explained_[i];
    scores_.unique += fit.evidence * own * accuracy;
  }
  scores_.ions /= weights;
  scores_.isotopes /= weights;
  scores_.unlisted /= unlistedWeights;
  sharedError_ /= evidence;
  // One ion's worth of doubt keeps a single lucky match from scoring in full.
  scores_.massAccuracy = group_.fromSpectra ? scores_.massAccuracy / (evidence + 2) : 0;
  scores_.explained /= evidence + 2;
  scores_.similarity = elution_.similarity;
  scores_.unique = std::log1p(elution_.similarity * scores_.unique);
}

void Evidence::scorePrecursor() {
  const auto credit = [&](const TraceFit& fit) {
    return fit.coelution() *
           (group_.fromSpectra ? accuracyWeight(firstPass_.statistics().precursorAccuracy.deviations(fit.error)) : 1);
  };
  scores_.ms1 = credit(elution_.precursor[0]);
  scores_.ms1Isotopes =
      elution_.isotopeSimilarity * (credit(elution_.precursor[1]) + credit(elution_.precursor[2])) / 2;
}

/// Each ion is compared with the mean of the others, so that a lone one cannot agree with itself.
void Evidence::scoreMobility() {
  float evidence = 0;
  float sum = 0;
  for (const IonFit& fit : elution_.ions) {
    evidence += fit.evidence;
    sum += fit.evidence * fit.mobility;
  }
  const float scale = 0.25F * group_.mobilityHalfWidth * elution_.mobility;
  for (const IonFit& fit : elution_.ions) {
    if (fit.evidence == 0 || evidence - fit.evidence < 1e-3F) continue;
    const float others = (sum - fit.evidence * fit.mobility) / (evidence - fit.evidence);
    scores_.mobility += fit.evidence / (1 + square((fit.mobility - others) / scale)) / (evidence + 2);
  }
}

void Evidence::describeIon(std::size_t i, float* inputs) const {
  constexpr std::size_t kSamples = 7;
  constexpr std::size_t kAlwaysKnown = 9;
  const TracedIon& ion = group_.ions[i];
  const IonFit& fit = elution_.ions[i];
  const float expected = elution_.amplitude * ion.expected;
  const bool inPeptide = group_.predicted && ion.ion;
  const float lengthShare =
      inPeptide ? static_cast<float>(ion.ion->ordinal) / static_cast<float>(group_.peptideLength) : 0;
  inputs =
      put<kAlwaysKnown>(inputs, 1.0F, std::sqrt(ion.expected), std::log(ion.expected) / 4,
                        flag(ion.fragment != nullptr), rarity(ion.chance) / 4, aboveNoise(expected, group_.noiseFloor),
                        lengthShare, flag(inPeptide && ion.charge() > 1), fit.flanks);
  if (fit.height == 0) return;

  const MassAccuracy& accuracy = firstPass_.statistics().fragmentAccuracy;
  const float measured = flag(group_.fromSpectra);
  const float heavier = measured * fit.height * isotopeRatio(ion.mz * ion.charge());
  inputs = put<coelution::kIonInputs - kAlwaysKnown - kSamples>(
      inputs, 1.0F, fit.shape, fit.agreement, fit.coverage, aboveNoise(fit.height, group_.noiseFloor),
      logRatio(fit.height, expected), measured * deviationInput(accuracy.deviations(fit.error)),
      deviationInput(std::abs(fit.error - sharedError_) / accuracy.spread),
      deviationInput(fit.jitter / accuracy.spread), fit.heavierAgreement, logRatio(fit.heavierHeight, heavier),
      aboveNoise(heavier, group_.noiseFloor), fit.lighterSignal, explained_[i]);
  for (std::size_t s = 0; s < kSamples; ++s) {
    const float at = elution_.centre + (static_cast<float>(s) - 3) * 0.45F * elution_.width;
    inputs[s] = std::sqrt(std::clamp(interpolate(group_.time, group_.intensity[i], at) / fit.height, 0.0F, 4.0F));
  }
}

void Evidence::describeGroup(float* inputs) const {
  constexpr std::size_t kForEachIsotope = 5;
  const PrecursorTraces& precursor = group_.precursor;
  const MassAccuracy& accuracy = firstPass_.statistics().fragmentAccuracy;
  const float measured = flag(group_.fromSpectra);
  const float hasMs1 = flag(!precursor.time.empty());
  const float toEdge = std::min(elution_.centre - group_.time.front(), group_.time.back() - elution_.centre);
  inputs = put<coelution::kGroupInputs - kForEachIsotope * kPrecursorIsotopes.size()>(
      inputs, flag(group_.predicted), measured, std::log1p(std::min(elution_.sampling, 10.0F)),
      std::abs(elution_.centre) / elution_.width, std::clamp(toEdge / elution_.width, 0.0F, 1.0F),
      std::min(elution_.ownWidth / elution_.width, 3.0F), elution_.similarity,
      aboveNoise(elution_.amplitude, group_.noiseFloor), scores_.unique / 2, scores_.explained,
      measured * std::log(accuracy.spread) / 2, measured * deviationInput(accuracy.deviations(sharedError_)), hasMs1,
      hasMs1 * rarity(precursor.chance) / 4,
      hasMs1 * measured * std::log(firstPass_.statistics().precursorAccuracy.spread) / 2, elution_.isotopeSimilarity);
  for (const TraceFit& fit : elution_.precursor) {
    const float deviations =
        fit.height > 0 ? measured * firstPass_.statistics().precursorAccuracy.deviations(fit.error) : 0;
    inputs = put<kForEachIsotope>(inputs, fit.shape, fit.agreement, fit.coverage,
                                  aboveNoise(fit.height, precursor.noiseFloor), deviationInput(deviations));
  }
}

coelution::NetworkInput Evidence::networkInput() const {
  coelution::NetworkInput input;
  for (std::size_t i = 0; i < std::min(group_.ions.size(), coelution::kNetworkIons); ++i) describeIon(i, input.ions[i]);
  describeGroup(input.group);
  return input;
}

}  // namespace neurotopp::dia
