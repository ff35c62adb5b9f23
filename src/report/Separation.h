/// @file
/// How well one column tells targets from decoys, and whether two shares differ.
#pragma once

#include <cstddef>
#include <vector>

namespace neurotopp::report {

struct Separation {
  double auc = 0.5;  ///< The chance that a target exceeds a decoy; ties count half.
  /// The share of targets strictly beyond 99 % of the decoys, at the end where that share is larger. This shows a gain
  /// that the AUC hides when few targets are true.
  double beyondDecoys = 0;
  bool highIsGood = true;
};

/// Both lists are sorted and finite. Without targets or without decoys the result is the default.
Separation separationOf(const std::vector<float>& targets, const std::vector<float>& decoys);

/// Whether `a` of `ofA` and `b` of `ofB` differ by over four standard errors, and by over one percentage point.
bool sharesDiffer(std::size_t a, std::size_t ofA, std::size_t b, std::size_t ofB);

}  // namespace neurotopp::report
