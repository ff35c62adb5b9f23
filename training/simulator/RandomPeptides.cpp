/// @file
/// Random tryptic peptides, their fragment ladders and their elution.
#include <algorithm>
#include <string_view>

#include "neurotopp/chem/Ions.h"
#include "simulator/Simulation.h"

namespace neurotopp::simulator {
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

Precursor drawBetween(double lowestMz, double highestMz, Dice& dice) {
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
  for (float& intensity : intensities) intensity /= std::max(top, 1e-6F);
}

}  // namespace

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

Precursor drawPrecursor(const Settings& settings, Dice& dice, const Precursor* relative) {
  const double highestMz = settings.lowestMz + settings.windows * settings.windowWidth;
  for (;;) {
    Precursor precursor =
        relative != nullptr ? drawRelative(*relative, dice) : drawBetween(settings.lowestMz, highestMz, dice);
    const double mz = precursorMz(precursor);
    if (mz > settings.lowestMz && mz < highestMz) return precursor;
  }
}

void drawTruth(Eluent& eluent, const std::vector<float>& predicted, const Settings& settings, Dice& dice) {
  eluent.truth = predicted;
  const double error = settings.predictionError * dice.logNormal(0.35);
  for (float& intensity : eluent.truth) {
    if (intensity > 0) intensity *= static_cast<float>(dice.logNormal(error * (1.4 - 0.6 * std::sqrt(intensity))));
  }
  normalise(eluent.truth);

  const double width = settings.peakWidth * dice.logNormal(0.22);
  const double tailing = dice.uniform(-0.05, 0.35);
  eluent.rise = width * (1 - tailing);
  eluent.fall = width * (1 + tailing);
}

}  // namespace neurotopp::simulator
