/// @file
/// Random tryptic peptides, their fragment ladders and their elution.
#include <algorithm>
#include <string_view>

#include "score/dia/pretrain/Simulation.h"

namespace neurotopp::dia {
namespace {

/// Residues other than K and R, about as often as proteins have them.
constexpr std::string_view kInnerResidues =
    "AAAAAAAACDDDDDDEEEEEEEEFFFFGGGGGGGHHIIIIILLLLLLLLLLMMNNNNPPPPPPQQQQQSSSSSSSSTTTTTTVVVVVVVWYYY";

/// Grows or cuts `sequence` at its N-terminus towards the mass.
void fitToMass(std::string& sequence, double mass, Dice& dice) {
  double missing = mass - kWaterMass;
  for (const char residue : sequence) missing -= residueMass(residue);
  while (missing > 55 || sequence.size() < 7) {
    sequence.insert(sequence.begin(), dice.chance(0.02) ? 'K' : kInnerResidues[dice.below(kInnerResidues.size())]);
    missing -= residueMass(sequence.front());
  }
}

Precursor drawPrecursor(double lowestMz, double highestMz, Dice& dice) {
  Precursor precursor;
  precursor.charge = dice.chance(0.65) ? 2 : 3;
  precursor.peptide.sequence = dice.chance(0.55) ? "K" : "R";
  fitToMass(precursor.peptide.sequence, dice.uniform(lowestMz, highestMz) * precursor.charge, dice);
  return precursor;
}

/// The same residues in another order, with a few in place at both ends, as a shuffled decoy or a homologue has them.
Precursor drawRelative(Precursor precursor, Dice& dice) {
  std::string& sequence = precursor.peptide.sequence;
  const std::size_t first = dice.below(2);
  const std::size_t count = sequence.size() - first - 1 - dice.below(sequence.size() / 3 + 1);
  for (std::size_t i = count - 1; i > 0; --i) std::swap(sequence[first + i], sequence[first + dice.below(i + 1)]);
  if (dice.chance(0.3)) sequence.back() = sequence.back() == 'K' ? 'R' : 'K';
  return precursor;
}

void normalise(std::vector<float>& intensities) {
  const float top = *std::max_element(intensities.begin(), intensities.end());
  for (float& intensity : intensities) intensity /= top;
}

std::vector<float> drawLadder(const Precursor& precursor, Dice& dice) {
  const int length = precursor.peptide.length();
  const double bestOrdinal = dice.uniform(0.35, 0.8) * std::min(length, precursor.charge == 2 ? 18 : 11);
  const double bLevel = 0.3 * dice.logNormal(0.7);
  const double bDecay = dice.uniform(0.15, 0.7);
  const double doubleLevel = (precursor.charge == 2 ? 0.02 : 0.3) * dice.logNormal(1);
  std::vector<float> ladder(ionCount(length), 0.0F);
  for (int b = 1; b < length; ++b) {
    const int y = length - b;
    const double site = dice.logNormal(0.7) * (precursor.peptide.sequence[b] == 'P' ? 4 : 1) * (b == 1 ? 0.05 : 1) *
                        (precursor.peptide.sequence[b - 1] == 'P' ? 0.15 : 1);
    const double distance = (y - bestOrdinal) / (0.3 * length);
    const auto set = [&](Series series, int ordinal, int charge, double level) {
      ladder[ionIndex({series, ordinal, charge, false}, length)] =
          static_cast<float>(site * level * dice.logNormal(0.3));
    };
    set(Series::Y, y, 1, std::exp(-0.5 * distance * distance) + (y <= 3 ? 0.2 : 0));
    if (b > 1) set(Series::B, b, 1, 2 * bLevel * std::exp(-bDecay * (b - 2)));
    if (y > 4) set(Series::Y, y, 2, doubleLevel * std::pow(1.3 * y / length, 3));
    if (b > 5) set(Series::B, b, 2, 0.15 * doubleLevel);
  }
  normalise(ladder);
  return ladder;
}

}  // namespace

SimulatedPeptide drawPeptide(const SimulationSettings& settings, Dice& dice, const SimulatedPeptide* relative) {
  const double highestMz = settings.lowestMz + settings.windows * settings.windowWidth;
  SimulatedPeptide peptide;
  do {
    peptide.precursor = relative != nullptr ? drawRelative(relative->precursor, dice)
                                            : drawPrecursor(settings.lowestMz, highestMz, dice);
    peptide.mz = precursorMz(peptide.precursor);
  } while (peptide.mz <= settings.lowestMz || peptide.mz >= highestMz);

  peptide.ionMzs = ionMzs(peptide.precursor);
  peptide.predicted = drawLadder(peptide.precursor, dice);
  peptide.truth = peptide.predicted;
  const double error = settings.predictionError * dice.logNormal(0.35);
  for (float& intensity : peptide.truth) {
    if (intensity > 0) intensity *= static_cast<float>(dice.logNormal(error * (1.4 - 0.6 * std::sqrt(intensity))));
  }
  normalise(peptide.truth);

  const double width = settings.peakWidth * dice.logNormal(0.22);
  const double tailing = dice.uniform(-0.05, 0.35);
  peptide.apex = dice.uniform(-settings.peakWidth, settings.cycles + settings.peakWidth);
  peptide.rise = width * (1 - tailing);
  peptide.fall = width * (1 + tailing);
  return peptide;
}

}  // namespace neurotopp::dia
