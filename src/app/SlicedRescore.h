/// @file
/// Scores a large osw run by run, and a large run slice by slice, so that memory does not grow with either.
///
/// How a run is scored depends on its own size alone, so it gets the same values in a merged file as in its own.
#pragma once

#include <optional>

#include "app/RescoreJob.h"

namespace neurotopp {

/// Empty, with nothing done, if the input is better held whole.
std::optional<RescoreResult> rescoreInSlices(RescoreJob& job);

}  // namespace neurotopp
