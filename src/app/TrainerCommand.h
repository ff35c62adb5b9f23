/// @file
/// PeptideModelTrainer's parameters and job.
#pragma once

#include "app/Parameters.h"

namespace neurotopp {

void declareTraining(Parameters& parameters);

/// Trains if there is an `-out`, and evaluates.
void runTraining(const Arguments& arguments);

}  // namespace neurotopp
