/// @file
/// Small tables that stand for the runs of a large osw.
#pragma once

#include "io/candidates/Osw.h"

namespace neurotopp {

/// Enough peak groups of each run to find its spectra by. It has no engine scores.
CandidateSet sampleOfEachRun(const OswSlices& osw);

/// An even sample of a run's precursors, with about `rows` peak groups. If few of them are confident, as with a
/// proteome-wide library, the best precursors of the whole run join it: by the engine's scores, and of either label.
CandidateSet sampleToLearnFrom(const OswSlices& osw, std::size_t run, std::size_t rows);

}  // namespace neurotopp
