#include "score/dia/Elution.h"

#include <cmath>
#include <numeric>

#include "score/dia/Shapes.h"

namespace neurotopp::dia {
namespace {

/// The expected peak at some time points, and weights that fade out what elutes beside it.
struct PeakTemplate {
  std::vector<float> peak;
  std::vector<float> weights;

  PeakTemplate(const std::vector<float>& time, float centre, float width) : peak(time.size()), weights(time.size()) {
    float total = 0;
    for (std::size_t i = 0; i < time.size(); ++i) {
      const float wide = bell(time[i] - centre, 2 * width);
      peak[i] = wide > 0.02F ? square(square(wide)) : 0.0F;
      weights[i] = wide + 1e-6F;
      total += weights[i];
    }
    for (float& weight : weights) weight /= total;
  }

  float height(const float* trace) const {
    const float norm = std::inner_product(peak.begin(), peak.end(), peak.begin(), 0.0F);
    return std::inner_product(peak.begin(), peak.end(), trace, 0.0F) / std::max(norm, 0.25F);
  }
};

/// Everything but the agreement.
TraceFit fitTrace(const float* trace, const float* error, const PeakTemplate& expected) {
  constexpr float kPeakFoot = 0.1F;
  float onPeak = 1e-6F;
  float covered = 0;
  float beside = 1;
  float besideCovered = 0;
  float signal = 0;
  float errorSum = 0;
  float errorSquares = 0;
  for (std::size_t i = 0; i < expected.peak.size(); ++i) {
    const float seen = trace[i] > 0 ? 1.0F : 0.0F;
    if (expected.peak[i] < kPeakFoot) {
      beside += 1;
      besideCovered += seen;
      continue;
    }
    const float weight = expected.peak[i] * trace[i];
    onPeak += expected.peak[i];
    covered += expected.peak[i] * seen;
    signal += weight;
    errorSum += weight * error[i];
    errorSquares += weight * square(error[i]);
  }
  TraceFit fit;
  fit.flanks = besideCovered / beside;
  if (!(signal > 0)) return fit;
  fit.height = expected.height(trace);
  fit.shape = correlation(trace, expected.peak.data(), expected.weights);
  fit.coverage = covered / onPeak;
  fit.error = errorSum / signal;
  fit.jitter = std::sqrt(std::max(0.0F, errorSquares / signal - square(fit.error)));
  return fit;
}

float ionWeight(const TracedIon& ion) {
  return std::min(1.0F, 2 * std::sqrt(ion.expected)) * rarity(ion.chance);
}

/// The engine's apex is that of a few library traces, which one interference can pull aside.
float bestCentre(const GroupTraces& group, float width) {
  std::vector<std::pair<const float*, float>> traces;
  for (std::size_t i = 0; i < group.ions.size(); ++i) {
    const float* trace = group.intensity[i];
    if (std::any_of(trace, trace + group.time.size(), [](float value) { return value > 0; })) {
      traces.emplace_back(trace, ionWeight(group.ions[i]));
    }
  }
  float best = 0;
  float bestScore = 0;
  for (const float shift : {0.0F, -0.25F, 0.25F, -0.5F, 0.5F, -0.75F, 0.75F}) {
    const float centre = shift * width;
    if (centre < group.left || centre > group.right) continue;
    const PeakTemplate expected(group.time, centre, width);
    float score = 0;
    for (const auto& [trace, weight] : traces) {
      score += weight * square(std::max(0.0F, correlation(trace, expected.peak.data(), expected.weights)));
    }
    score *= 1 - 0.3F * square(shift);
    if (score > bestScore) {
      best = centre;
      bestScore = score;
    }
  }
  return best;
}

/// Sets each ion's agreement, and returns the consensus of all.
std::vector<float> compareWithConsensus(const GroupTraces& group, const PeakTemplate& expected,
                                        std::vector<IonFit>& fits) {
  const std::size_t points = group.time.size();
  std::vector<float> share(fits.size(), 0.0F);
  std::vector<double> sum(points, 0.0);
  for (std::size_t i = 0; i < fits.size(); ++i) {
    if (fits[i].shape <= 0) continue;
    const float tallest = *std::max_element(group.intensity[i], group.intensity[i] + points);
    share[i] = ionWeight(group.ions[i]) * square(fits[i].shape) / tallest;
    for (std::size_t t = 0; t < points; ++t) sum[t] += static_cast<double>(share[i]) * group.intensity[i][t];
  }
  std::vector<float> others(points);
  for (std::size_t i = 0; i < fits.size(); ++i) {
    if (fits[i].height == 0) continue;
    for (std::size_t t = 0; t < points; ++t) {
      const double rest = sum[t] - static_cast<double>(share[i]) * group.intensity[i][t];
      others[t] = rest > 1e-9 ? static_cast<float>(rest) : 0.0F;
    }
    fits[i].agreement = correlation(group.intensity[i], others.data(), expected.weights);
  }
  return {sum.begin(), sum.end()};
}

void fitIsotopes(const GroupTraces& group, std::size_t i, const PeakTemplate& expected, IonFit& fit) {
  const auto agreement = [&](const float* isotope) {
    return std::max(0.0F, correlation(isotope, group.intensity[i], expected.weights));
  };
  fit.heavierHeight = expected.height(group.heavier[i]);
  if (fit.heavierHeight > 0) fit.heavierAgreement = agreement(group.heavier[i]);
  const float lighter = expected.height(group.lighter[i]);
  if (lighter > 0) fit.lighterSignal = agreement(group.lighter[i]) * std::min(2.0F, lighter / fit.height);
}

void compareWithExpectation(const GroupTraces& group, Elution& elution) {
  float product = 0;
  float seenSum = 0;
  float expectedSum = 0;
  float evidence = 0;
  for (std::size_t i = 0; i < group.ions.size(); ++i) {
    const TracedIon& ion = group.ions[i];
    IonFit& fit = elution.ions[i];
    const float seen = fit.height * fit.coelution();
    product += std::sqrt(seen * ion.expected);
    seenSum += seen;
    expectedSum += ion.expected;
    fit.evidence = ionWeight(ion) * square(fit.coelution()) * (1 - square(fit.error));
    evidence += fit.evidence;
  }
  if (seenSum == 0) return;
  elution.amplitude = square(product / expectedSum);
  elution.similarity = product / std::sqrt(seenSum * expectedSum);
  elution.strength = elution.similarity * evidence;
}

void fitMobility(const GroupTraces& group, const PeakTemplate& expected, Elution& elution) {
  float weights = 0;
  float sum = 0;
  for (std::size_t i = 0; i < group.ions.size(); ++i) {
    IonFit& fit = elution.ions[i];
    float signal = 0;
    for (std::size_t t = 0; fit.height > 0 && t < group.time.size(); ++t) {
      const float weight = expected.peak[t] * group.intensity[i][t];
      signal += weight;
      fit.mobility += weight * group.mobility[i][t];
    }
    if (signal == 0) continue;
    fit.mobility /= signal;
    weights += fit.evidence + 1e-3F;
    sum += (fit.evidence + 1e-3F) * fit.mobility;
  }
  if (weights > 0) elution.mobility = sum / weights;
}

void fitPrecursor(const GroupTraces& group, const std::vector<float>& consensus, Elution& elution) {
  const PrecursorTraces& traces = group.precursor;
  if (traces.time.empty()) return;
  const PeakTemplate expected(traces.time, elution.centre, elution.width);
  std::vector<float> fragments;
  fragments.reserve(traces.time.size());
  for (const float time : traces.time) fragments.push_back(interpolate(group.time, consensus.data(), time));

  const float ratio = isotopeRatio(group.precursorMass);
  const std::array<float, kPrecursorIsotopes.size()> pattern = {1, ratio, 0.5F * square(ratio) + 0.05F * ratio, 0};
  double product = 0;
  double seenSquares = 0;
  double patternSquares = 0;
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    TraceFit& fit = elution.precursor[i];
    fit = fitTrace(traces.intensity[i], traces.error[i], expected);
    if (fit.height > 0) fit.agreement = correlation(traces.intensity[i], fragments.data(), expected.weights);
    const double seen = fit.height * fit.coelution();
    product += seen * pattern[i];
    seenSquares += seen * seen;
    patternSquares += square(pattern[i]);
  }
  if (seenSquares > 0)
    elution.isotopeSimilarity = static_cast<float>(product / std::sqrt(seenSquares * patternSquares));
}

}  // namespace

float rarity(float chance) {
  return -std::log(std::clamp(chance, 0.002F, 0.9F));
}

Elution measureElution(const GroupTraces& group, double peakWidth) {
  Elution elution;
  const float step =
      std::max(1e-3F, (group.time.back() - group.time.front()) / static_cast<float>(group.time.size() - 1));
  elution.width = std::max(static_cast<float>(peakWidth), 1.2F * step);
  elution.centre = bestCentre(group, elution.width);
  const PeakTemplate expected(group.time, elution.centre, elution.width);
  elution.sampling = std::accumulate(expected.peak.begin(), expected.peak.end(), 0.0F);

  elution.ions.resize(group.ions.size());
  for (std::size_t i = 0; i < group.ions.size(); ++i) {
    IonFit& fit = elution.ions[i];
    static_cast<TraceFit&>(fit) = fitTrace(group.intensity[i], group.error[i], expected);
    if (fit.height > 0 && group.fromSpectra) fitIsotopes(group, i, expected, fit);
  }
  const std::vector<float> consensus = compareWithConsensus(group, expected, elution.ions);
  const float top = *std::max_element(consensus.begin(), consensus.end());
  // A Gaussian's area is 1.064 times its height and width.
  if (top > 0) elution.ownWidth = step * std::accumulate(consensus.begin(), consensus.end(), 0.0F) / (1.064F * top);
  compareWithExpectation(group, elution);
  if (group.mobility.points > 0) fitMobility(group, expected, elution);
  fitPrecursor(group, consensus, elution);
  return elution;
}

}  // namespace neurotopp::dia
