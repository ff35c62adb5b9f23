/// @file
/// The scale of the mobility network: it predicts how far a precursor is from a typical one of its mass and charge.
///
/// So a modification that was never trained on still moves 1/K0 by its mass. Model files depend on these numbers.
#pragma once

#include <cmath>

#include "neurotopp/chem/Peptide.h"

namespace neurotopp {

/// One unit of the network's output, in the logarithm of 1/K0. Tryptic peptides spread about this far.
inline constexpr double kMobilityUnit = 0.05;

/// The 1/K0, by Mason and Schamp's equation in nitrogen, of a cross section that is a power of mass and charge.
inline double typicalMobility(const Precursor& precursor) {
  constexpr double nitrogen = 28.013;
  const double mass = std::fmax(neutralMass(precursor.peptide), nitrogen);
  const double crossSection = 8.2 * std::pow(mass, 0.52) * std::pow(precursor.charge, 0.2);
  return crossSection * std::sqrt(mass * nitrogen / (mass + nitrogen)) / (1059.62 * precursor.charge);
}

inline float standardisedMobility(const Precursor& precursor, double mobility) {
  return static_cast<float>(std::log(mobility / typicalMobility(precursor)) / kMobilityUnit);
}

inline float mobilityOf(const Precursor& precursor, float standardised) {
  return static_cast<float>(typicalMobility(precursor) * std::exp(standardised * kMobilityUnit));
}

/// False for what cannot be this precursor's 1/K0, such as a drift time, a cross section or a FAIMS voltage.
inline bool couldBeMobility(const Precursor& precursor, double value) {
  constexpr double mostOff = 1.5;
  const double ratio = value / typicalMobility(precursor);
  return ratio > 1 / mostOff && ratio < mostOff;
}

}  // namespace neurotopp
