/// @file
/// Whether peak groups were picked from this run.
///
/// Windows and the time range tell another method. Two more tests tell another run of the same method: OpenSWATH puts a
/// peak's borders on scans, whose exact times differ from run to run, and the areas that it reports can be found again.
#pragma once

#include <functional>
#include <string>

#include "io/pairing/RunMatching.h"
#include "neurotopp/io/Chromatograms.h"
#include "neurotopp/io/SpectrumStore.h"

namespace neurotopp {

/// How closely a kind of file reproduces the peak groups that were picked from it.
struct TraceAccuracy {
  double timeError;         ///< Seconds.
  double leastCorrelation;  ///< Of the reported areas with those found again.
};

/// `traceOf` gives the sum of a candidate's fragments around its peak; its intensities may be missing. A file with the
/// run's name is refused only if both tests fail, and any other file if one does.
RunFit fitPeakGroups(const CandidateTable& table, const std::vector<std::uint32_t>& rows, bool sameName,
                     const TraceAccuracy& accuracy, const std::function<Chromatogram(const Candidate&)>& traceOf);

RunFit fitPeakGroups(const CandidateTable& table, const std::vector<std::uint32_t>& rows, bool sameName,
                     const SpectrumStore& spectra);

/// The share of these rows' borders that fall on the time of a scan of their precursor. Reads no peaks.
double shareOnScans(const CandidateTable& table, const std::vector<std::uint32_t>& rows, const SpectrumStore& spectra);

}  // namespace neurotopp
