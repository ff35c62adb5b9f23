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

/// The cleavage site that gives the ion, counted from the N-terminus.
inline int ionSite(const Ion& ion, int length) {
  return ion.series == Series::Y ? length - 1 - ion.ordinal : ion.ordinal - 1;
}

/// The ion's place among those of its site, whatever its ordinal.
inline int ionChannel(const Ion& ion) {
  return ((ion.phosphoLoss ? 2 : 0) + (ion.series == Series::Y ? 1 : 0)) * kMaxFragmentCharge + ion.charge - 1;
}

/// The ion of the same series, charge and loss at another site, or in another peptide.
inline Ion ionMovedTo(Ion ion, int site, int length) {
  ion.ordinal = ion.series == Series::Y ? length - 1 - site : site + 1;
  return ion;
}

inline std::size_t ionIndex(const Ion& ion, int length) {
  return static_cast<std::size_t>(ionSite(ion, length)) * kIonChannels + ionChannel(ion);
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
