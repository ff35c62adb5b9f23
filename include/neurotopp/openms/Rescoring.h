/// @file
/// Rescoring of OpenMS's objects in memory. It gives the values that NeuroRescore writes for the same data, and touches
/// no file. Link to `NeuroTOPP::openms`.
///
/// Each function throws Error, and then leaves its arguments as they were, if the spectra are not those of the
/// candidates or if no candidate can be scored.
#pragma once

#include <OpenMS/ANALYSIS/TARGETED/TargetedExperiment.h>
#include <OpenMS/KERNEL/FeatureMap.h>
#include <OpenMS/KERNEL/MSExperiment.h>
#include <OpenMS/METADATA/PeptideIdentification.h>
#include <OpenMS/METADATA/ProteinIdentification.h>

#include <memory>
#include <vector>

#include "neurotopp/openms/Versions.h"
#include "neurotopp/score/ScoreRun.h"

namespace neurotopp {

/// The run's spectra as scoreRun takes them: a centroided copy, at 8 bytes a peak.
std::shared_ptr<const SpectrumStore> storeSpectra(const OpenMS::MSExperiment& run);

/// Gives every hit the meta values `nt_*`, and lists them in each of the `proteins`' `extra_features`, where
/// PercolatorAdapter looks. The hits must include the decoys. `proteins` may be empty.
RunScores rescorePsms(const OpenMS::MSExperiment& run, PeptideIdentifications& peptides,
                      std::vector<OpenMS::ProteinIdentification>& proteins, const PredictionSource& predictions,
                      const ScoringOptions& options = {});

/// Gives each of the features that OpenSWATH found with `library` the meta values `var_nt_*`.
RunScores rescoreFeatures(const OpenMS::MSExperiment& run, const OpenMS::TargetedExperiment& library,
                          OpenMS::FeatureMap& features, const PredictionSource& predictions,
                          const ScoringOptions& options = {});

}  // namespace neurotopp
