/// @file
/// Changes to a prediction that make it fit the assay on which an analyte's peaks were picked.
#pragma once

#include "neurotopp/io/Candidates.h"
#include "neurotopp/nn/Predictor.h"

namespace neurotopp {

/// Gives a decoy its target's presence and intensities, ion by ion.
void borrowIons(const Precursor& decoy, const Prediction& target, Prediction& prediction);

/// Reorders the predicted values so that the library's ions are the strongest, in the library's order.
void rankByAssay(const Analyte& analyte, Prediction& prediction);

/// The spectral angle between the square roots of the library's and the predicted intensities; NaN if there are none.
double assayAgreement(const Analyte& analyte, const Prediction& prediction);

}  // namespace neurotopp
