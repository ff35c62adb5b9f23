/// @file
/// The traces that OpenSwathWorkflow's `-out_chrom` wrote, as sqMass or mzML.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "neurotopp/io/Candidates.h"

namespace neurotopp {

struct Chromatogram {
  std::vector<float> rt;  ///< Seconds, ascending.
  std::vector<float> intensity;
};

/// Names stay in memory and points do not. All reading is thread-safe.
class ChromatogramStore {
 public:
  static std::shared_ptr<const ChromatogramStore> read(const std::string& path);
  virtual ~ChromatogramStore() = default;

  /// The trace named by LibraryFragment::nativeId or precursorTraceId; empty if the file has none.
  virtual Chromatogram trace(const std::string& nativeId) const = 0;
};

/// The name of the MS1 trace of an analyte's isotope.
std::string precursorTraceId(const Analyte& analyte, int isotope);

/// For each run of `table`, the index of its file in `paths`: by name, then by content.
/// Throws Error, with the evidence, if a run has none.
std::vector<std::size_t> matchChromatograms(const CandidateTable& table, const std::vector<std::string>& paths);

/// Reads a run's traces, and throws Error, with the evidence, unless they are those of its library and its peak groups.
std::shared_ptr<const ChromatogramStore> openChromatograms(const CandidateTable& table, std::size_t run,
                                                           const std::string& path);

}  // namespace neurotopp
