/// @file
/// Which file holds which run: by name, then by content. No step looks at a label.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "neurotopp/io/Candidates.h"

namespace neurotopp {

/// How well a file's content agrees with a run's candidates.
struct RunFit {
  double score = 0;     ///< From 0 to 1; compares files for one run.
  std::string refusal;  ///< The evidence that the file holds another run; empty if it is accepted.
  std::string warning;
};

using FitOfRun = std::function<RunFit(std::size_t run)>;

/// Tries runs on one file.
struct FileTrial {
  FileTrial(FitOfRun fullFit = {}) : fit(std::move(fullFit)) {}  // NOLINT(google-explicit-constructor)

  FitOfRun fit;
  /// Optional: a guess from 0 to 1, from a few rows. Among many runs, only those that it leaves in doubt get `fit`.
  std::function<double(std::size_t run)> glance;
};

/// For each run, the index of its file. `readFile` is called once at most for each file, and only where names do not
/// settle the matter. With `mayShare`, a run that fits no other file is also tried on those that have another run's
/// name. Throws Error, with the evidence, for a run that no file fits or that two fit alike.
std::vector<std::size_t> matchRunsToFiles(const std::vector<std::string>& runs, const std::vector<std::string>& paths,
                                          const std::function<FileTrial(const std::string& path)>& readFile,
                                          bool mayShare = false);

/// Throws the refusal, or logs the warning. The path is empty for spectra in memory.
void requireFit(const RunFit& fit, const std::string& run, const std::string& path);

bool sameRunName(const std::string& run, const std::string& path);
std::vector<std::uint32_t> rowsOfRun(const CandidateTable& table, std::size_t run);
std::vector<std::vector<std::uint32_t>> rowsByRun(const CandidateTable& table);

/// At most `count` of the rows, evenly spread.
std::vector<std::uint32_t> sampleOfRows(const std::vector<std::uint32_t>& rows, std::size_t count);

/// 0 if the whole is empty.
inline double shareOf(std::size_t part, std::size_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace neurotopp
