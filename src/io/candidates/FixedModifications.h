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

/// The masses that a search reports for one run's PSMs. Either list may be empty.
struct RunMasses {
  std::vector<MassSample> computed;
  std::vector<MassSample> measured;
};

/// Finds the fixed modifications, and adds them to the table's peptides. From computed masses, that is any shift of any
/// residue or terminus, by robust regression. A run that was searched with other ones gets analytes of its own.
void addFixedModifications(const std::vector<RunMasses>& runs, CandidateTable& table);

/// From masses with errors of a few Da: the common cysteine reagents and isobaric labels, by vote.
std::vector<FixedModification> fixedFromMeasuredMasses(const std::vector<MassSample>& samples);

/// Adds them to every peptide, and logs them.
void applyFixed(const std::vector<FixedModification>& fixed, std::vector<Analyte>& analytes);

}  // namespace neurotopp
