/// @file
/// Pairs candidates with their spectra, and checks that the two belong together.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "io/candidates/CandidateSet.h"
#include "neurotopp/io/SpectrumStore.h"

namespace neurotopp {

/// Checks a run against its spectra, and completes its PSMs: spectrum, group, RT, and the charge where there is none.
/// Throws Error, with the evidence, for the spectra of another run. `spectraName` is their path, if they have one; a
/// name that equals the run's makes the check of peak groups milder. Reads no file.
void pairRun(CandidateSet& candidates, std::size_t run, const SpectrumStore& spectra, const std::string& spectraName);

/// For candidates that all come from these spectra: makes one run of them, and pairs it. Reads no file.
void pairAsOneRun(CandidateSet& candidates, const SpectrumStore& spectra, const std::string& spectraName = "");

using SpectraSource = std::function<std::shared_ptr<const SpectrumStore>(const std::string& path)>;

/// Finds each run's file, by name and then by content, and returns its index. Runs that share a file become one, and a
/// run with no name is split among the files that its PSMs come from. Throws Error if a run has none.
std::vector<std::size_t> matchRunsToSpectra(CandidateSet& candidates, const std::vector<std::string>& paths,
                                            const SpectraSource& read);

}  // namespace neurotopp
