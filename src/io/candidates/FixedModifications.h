/// @file
/// Modifications that a file does not spell out, worked out from its masses.
///
/// Comet writes neither carbamidomethyl nor TMT into a pin. Such a modification shifts the mass of every peptide by a
/// multiple of a residue count, or by a constant. Targets and decoys get the same ones.
#pragma once

#include <string>
#include <vector>

#include "neurotopp/io/Candidates.h"

namespace neurotopp {

struct FixedModification {
  char site;  ///< A residue, or `n` or `c` for a terminus.
  const Modification* modification;
  bool stacks;  ///< True if it also applies to a site that has another modification.
};

struct MassSample {
  const Peptide* peptide;
  double mass;  ///< With or without one proton, but the same for all samples.
};

/// From the engine's computed masses: any shift of any residue or terminus, by robust regression. Where no regression
/// explains them, it falls back on fixedFromMeasuredMasses.
std::vector<FixedModification> fixedFromComputedMasses(const std::vector<MassSample>& samples);

/// From masses with errors of a few Da: the common cysteine reagents and isobaric labels, by vote.
std::vector<FixedModification> fixedFromMeasuredMasses(const std::vector<MassSample>& samples);

/// Crux counts a fixed modification twice in its computed mass. Halves each shift for which the measured masses say so.
void confirmFixed(std::vector<FixedModification>& fixed, const std::vector<MassSample>& measured);

/// Adds them to every peptide, and logs them.
void applyFixed(const std::vector<FixedModification>& fixed, std::vector<Analyte>& analytes);

}  // namespace neurotopp
