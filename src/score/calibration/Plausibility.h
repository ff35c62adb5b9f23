/// @file
/// Results of calibration that no working instrument gives.
#pragma once

#include "neurotopp/score/Calibration.h"

namespace neurotopp::calibration {

/// Adds a warning for each, which names its likely cause.
void warnOfAbsurdFit(Calibration& calibration);

}  // namespace neurotopp::calibration
