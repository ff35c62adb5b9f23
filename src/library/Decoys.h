/// @file
/// Decoy sequences for a library.
///
/// A decoy keeps its target's first and last residue and reorders the rest, so the two populations agree in length,
/// composition, mass and termini. Modifications move with their residues. No decoy equals a target or another decoy,
/// with I and L counted as one residue. Where reordering cannot achieve that, an unmodified residue is replaced.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <unordered_set>

#include "neurotopp/library/LibraryBuilder.h"

namespace neurotopp {

class DecoyMaker {
 public:
  DecoyMaker(const Targets& targets, DecoyMethod method, std::uint64_t seed);

  /// The decoy of each of the target's precursors, in order. Empty if every arrangement is taken.
  std::optional<TargetSequence> decoyOf(const TargetSequence& target);

 private:
  bool isTaken(std::string_view sequence) const;

  DecoyMethod method_;
  std::uint64_t seed_;
  std::unordered_set<std::uint64_t> taken_;  ///< Hashes. A collision only costs another attempt.
};

}  // namespace neurotopp
