/// @file
/// The candidate formats. Each is a function that fills a builder, and returns the candidates with a way to write them.
/// A new format is one more such function, and a case in CandidateFile::open.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "io/candidates/CandidateSet.h"
#include "neurotopp/io/FileType.h"

namespace neurotopp {

/// Writes the input again with `columns`, which are whole and finite and have distinct names. It gets the candidates
/// as pairing left them.
using CandidateWriter =
    std::function<void(const std::string& path, const CandidateSet& candidates, const std::vector<Column>& columns)>;

struct CandidateInput {
  CandidateSet candidates;
  FileType outputType;
  CandidateWriter write;
  /// If set, it does what needs no columns, and returns a writer that does the rest, once and for this path.
  std::function<CandidateWriter(const std::string& path)> start = {};
};

CandidateInput readPin(const std::string& path);
CandidateInput readOsw(const std::string& path);
CandidateInput readOpenSwathTsv(const std::string& path);
CandidateInput readFeatureXml(const std::string& path, const CandidateOptions& options);
CandidateInput readIdXml(const std::string& path, const CandidateOptions& options);
CandidateInput readPepXml(const std::string& path, const CandidateOptions& options);
CandidateInput readMzIdentMl(const std::string& path, const CandidateOptions& options);
CandidateInput readPsmTable(const std::string& path, const CandidateOptions& options);

class SpectraFiles;

/// As CandidateFile::open. Matching and opening runs then take their files from `spectra`.
std::unique_ptr<CandidateFile> openCandidates(const std::string& path, const CandidateOptions& options,
                                              std::shared_ptr<SpectraFiles> spectra);

/// Throws Error if `path` asks for another type than the one that `source` is written as.
void checkOutputName(const std::string& path, FileType type, const std::string& source);

/// What our columns' names begin with among PSMs, and among peak groups.
inline constexpr std::string_view kPsmPrefix = "nt_";
inline constexpr std::string_view kPeakGroupPrefix = "var_nt_";

}  // namespace neurotopp
