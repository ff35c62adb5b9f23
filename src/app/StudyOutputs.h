/// @file
/// `-out_table` and `-out_store` for the precursors of a result file.
#pragma once

#include "neurotopp/app/Rescore.h"

namespace neurotopp {

/// Stores all that `plan` needs for any run of the library.
void writeStore(const std::string& path, const DecoyPlan::Library& library, const DecoyPlan& plan,
                const Predictor& model, const Conditions& conditions);

/// Writes those of the two that `options` name.
void writePredictions(const RescoreOptions& options, const CandidateTable& table, const DecoyPlan& plan,
                      const Predictor& model, const Conditions& conditions);

}  // namespace neurotopp
