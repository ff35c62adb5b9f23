/// @file
/// Similarities of predicted and measured intensities. Each is 0 if either side is empty or all zero.
#pragma once

#include <optional>
#include <vector>

#include "score/FragmentMatch.h"

namespace neurotopp {

struct IntensityPairs {
  std::vector<float> predicted;
  std::vector<float> measured;

  /// Of all measurable ions, or of one series.
  static IntensityPairs of(const SpectrumMatch& match, const std::vector<float>& prediction,
                           std::optional<Series> series = {});

  /// Without the ion that adds most to their product, so that no similarity rests on one ion.
  IntensityPairs withoutStrongest() const;

  /// Square roots, which let weak ions count.
  IntensityPairs rooted() const;

  float spectralAngle() const;
  float correlation() const;
  /// Unweighted entropy similarity (Li et al., 2021).
  float entropySimilarity() const;
};

}  // namespace neurotopp
