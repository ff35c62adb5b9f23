/// @file
/// OpenSWATH's results as OpenMS holds them: a FeatureMap, and the TargetedExperiment that it was made with.
#pragma once

#include <string>
#include <vector>

#include "io/candidates/CandidateSet.h"

namespace OpenMS {
class FeatureMap;
class TargetedExperiment;
}  // namespace OpenMS

namespace neurotopp {

/// One peak group for each feature, in order, with the scores that an osw has in FEATURE_MS2. Throws Error for a
/// feature that is not OpenSWATH's, or not of this library. `source` is what messages call the features.
CandidateSet candidatesOf(const OpenMS::TargetedExperiment& library, const OpenMS::FeatureMap& features,
                          const std::string& source = "The feature map");

/// Gives each feature its value of each column, as the meta value `var_nt_<name>`.
void addColumns(const std::vector<Column>& columns, OpenMS::FeatureMap& features);

/// The text of the library's peptide of this index, in a spelling that parsePeptide reads.
std::string spellLibraryPeptide(const OpenMS::TargetedExperiment& library, std::size_t index);

/// Reads a TraML of any name. Throws Error if it is damaged.
void loadTraml(const std::string& path, OpenMS::TargetedExperiment& library);

}  // namespace neurotopp
