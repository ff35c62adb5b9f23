/// @file
/// Turns a peptide into numbers, one row for each residue.
///
/// A modification enters by its elemental composition, so that one never seen in training still gets a prediction. An
/// unknown mass shift has no composition, and only moves the running masses. Model files depend on this layout: a
/// change needs a new format version.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "neurotopp/chem/Ions.h"
#include "neurotopp/chem/Peptide.h"

namespace neurotopp {

inline constexpr std::string_view kVocabulary = "ACDEFGHIKLMNPQRSTVWY";

/// How many values a network gives for a cleavage site.
inline constexpr int kSiteOutputs = kIonChannels;

/// Where each group of features begins.
namespace feature {
inline constexpr int kResidue = 0;     ///< One-hot.
inline constexpr int kSideChain = 20;  ///< Composition of the residue's modifications, a C-terminal one included.
inline constexpr int kTerminus = 26;   ///< Composition of the N-terminal modification, on the first residue.
inline constexpr int kNext = 32;       ///< Residue and side chain of the following residue.
inline constexpr int kPrefix = 58;     ///< Mass, R, K, H, phosphates and acids up to and including this residue.
inline constexpr int kSuffix = 64;     ///< The same after it.
inline constexpr int kPosition = 70;   ///< The first four, the last four, relative position, length, blocked terminus.
inline constexpr int kCharge = 81;     ///< Is 1; is at least 3, 4, 5; the charge; mobile protons; precursor m/z.
inline constexpr int kEnergy = 88;     ///< Whether the collision energy is known, and its value.
inline constexpr int kCount = 90;
inline constexpr int kOwn = kNext;          ///< How many describe the residue alone.
inline constexpr int kPeptide = kCharge;    ///< How many do not depend on charge or energy.
inline constexpr int kPrecursor = kEnergy;  ///< How many do not depend on energy.
}  // namespace feature

/// What a network is asked.
struct Query {
  const Peptide* peptide = nullptr;  ///< Has standard residues only.
  int charge = 0;
  int profile = 0;  ///< A row of the network's profile table.
  std::optional<float> collisionEnergy{};
};

/// Writes feature::kCount values for each residue, `stride` apart.
void encode(const Query& query, float* rows, std::size_t stride);

}  // namespace neurotopp
