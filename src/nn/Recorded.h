/// @file
/// Which ions a measured spectrum says anything about, for training and evaluation alike.
#pragma once

#include "neurotopp/chem/Ions.h"
#include "neurotopp/chem/Observations.h"

namespace neurotopp {

inline bool holdsEveryIon(Coverage coverage) {
  return coverage == Coverage::Full || coverage == Coverage::Predicted;
}

/// False if the ion's absence means nothing. Libraries and assays leave out b1, b2, y1 and y2, however strong.
inline bool couldBeRecorded(const ObservedSpectrum& spectrum, std::size_t ion) {
  const float intensity = spectrum.intensity[ion];
  if (intensity != 0) return intensity > 0;
  return holdsEveryIon(spectrum.coverage) || ionAt(ion, spectrum.precursor.peptide.length()).ordinal > 2;
}

}  // namespace neurotopp
