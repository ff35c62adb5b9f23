/// @file
/// The ion layout that predictions, measurements and m/z values share.
///
/// A peptide of length L has L - 1 cleavage sites; site s gives b(s+1) and y(L-1-s). Each site has 12 channels:
/// b1+ b2+ b3+ y1+ y2+ y3+, then the same six after a loss of H3PO4. An ion's index is site * 12 + channel.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "neurotopp/chem/Peptide.h"

namespace neurotopp {

inline constexpr int kMaxFragmentCharge = 3;
inline constexpr int kIonChannels = 4 * kMaxFragmentCharge;

enum class Series { B, Y };

struct Ion {
  Series series = Series::B;
  int ordinal = 1;
  int charge = 1;
  bool phosphoLoss = false;
};

inline std::size_t ionCount(int length) {
  return length < 2 ? 0 : static_cast<std::size_t>(length - 1) * kIonChannels;
}

inline std::size_t ionIndex(const Ion& ion, int length) {
  const bool y = ion.series == Series::Y;
  const int site = y ? length - 1 - ion.ordinal : ion.ordinal - 1;
  const int channel = ((ion.phosphoLoss ? 2 : 0) + (y ? 1 : 0)) * kMaxFragmentCharge + ion.charge - 1;
  return static_cast<std::size_t>(site) * kIonChannels + channel;
}

inline Ion ionAt(std::size_t index, int length) {
  const int site = static_cast<int>(index / kIonChannels);
  const int channel = static_cast<int>(index % kIonChannels);
  const bool y = (channel / kMaxFragmentCharge) % 2 == 1;
  return {y ? Series::Y : Series::B, y ? length - 1 - site : site + 1, channel % kMaxFragmentCharge + 1,
          channel >= 2 * kMaxFragmentCharge};
}

/// The m/z of every ion in the layout. It is 0 for an ion that cannot exist: one with more charge than its precursor,
/// or one that loses H3PO4 without holding a phosphate.
std::vector<double> ionMzs(const Precursor& precursor);

/// `y5^1`, `b5-H3PO4^2`.
std::string ionName(const Ion& ion);

/// The inverse of ionName; empty for an ion outside the layout, such as `y5-H2O^1`, `a2^1` or `y9^4`.
std::optional<Ion> parseIonName(std::string_view name);

}  // namespace neurotopp
