/// @file
/// Whether a score computed from the sequence can treat an assay library's targets and decoys alike.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "neurotopp/io/Candidates.h"
#include "neurotopp/nn/Predictor.h"

namespace neurotopp {

struct FragmentAgreement {
  std::size_t checked = 0;      ///< Peptide precursors that have library fragments.
  std::size_t mismatching = 0;  ///< Those with no more than half of their fragments at an m/z of their sequence.
};

struct DecoyCheck {
  FragmentAgreement targets;
  FragmentAgreement decoys;

  /// Why sequence-based scores must not be used on this library, with the evidence and the remedy; empty if they can.
  /// Library traces stay usable: score them with no predictions.
  std::string problem;
};

/// Compares the library's fragment m/z with each sequence. It finds OpenSWATH's `shift` decoys and mutated decoys that
/// keep their target's sequence. A table of PSMs or compounds has no problem.
DecoyCheck checkDecoys(const CandidateTable& table);

/// Makes predictions fair to decoys that copy their target's ion list, as OpenSwathDecoyGenerator's do.
///
/// OpenSWATH picks peaks on the library's ions. A target's are the ones its sequence predicts, a copying decoy's are
/// not, so even an absent target would agree with its prediction better than a decoy does. Call this on the predictions
/// (one for each analyte) before any score uses them. It changes nothing for PSMs, or for decoys with ions of their
/// own. It knows only the targets that have a prediction; scoreRun uses a DecoyPlan, which knows the whole library.
/// @return What was done, as a sentence for the log; empty if nothing was.
std::string balancePredictions(const CandidateTable& table, std::vector<Prediction>& predictions);

}  // namespace neurotopp
