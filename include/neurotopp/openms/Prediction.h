/// @file
/// Predictions as OpenMS's objects. Link to `NeuroTOPP::openms`.
#pragma once

#include <OpenMS/ANALYSIS/TARGETED/TargetedExperiment.h>
#include <OpenMS/CHEMISTRY/AASequence.h>
#include <OpenMS/KERNEL/MSSpectrum.h>

#include <cstddef>

#include "neurotopp/nn/Predictor.h"

namespace neurotopp {

/// The ions predicted at 0.1 % of the strongest or more, by m/z, with the strongest at 1.
///
/// They are annotated as by OpenMS's TheoreticalSpectrumGenerator, in the data arrays `IonNames` (`y5++`,
/// `b4-H3PO4+`) and `Charges`. The spectrum has the precursor, and the meta values `iRT` and `ion_mobility` (1/K0)
/// where the model predicts them. Throws Error for a precursor that the model does not support.
OpenMS::MSSpectrum predictSpectrum(const OpenMS::AASequence& sequence, int charge, const Predictor& model,
                                   const Conditions& conditions = {});

struct AssayUpdate {
  std::size_t peptides = 0;             ///< Those that were predicted.
  std::size_t unsupportedPeptides = 0;  ///< They keep their intensities and their RT, which is then on another scale.
  std::size_t unknownTransitions =
      0;  ///< Of predicted peptides, at an m/z of no b or y ion. They get the lowest intensity.
};

/// Gives each peptide of `library` its predicted iRT, and each transition its predicted intensity, with a peptide's
/// strongest at 10,000. Decoys are predicted from their own sequences, as targets are. Throws Error, and changes
/// nothing, if the decoys' transitions are not their sequences' ions.
AssayUpdate predictAssays(OpenMS::TargetedExperiment& library, const Predictor& model,
                          const Conditions& conditions = {});

}  // namespace neurotopp
