/// @file
/// Search results that come in as pepXML or mzIdentML, and go out as idXML.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/pairing/PsmPairing.h"
#include "neurotopp/io/Candidates.h"

namespace neurotopp {

struct ProteinEvidence {
  std::string accession;
  char before = 'X';
  char after = 'X';
  bool decoy = false;
};

struct SearchHit {
  std::string peptide;  ///< In any spelling that parsePeptide reads.
  int charge = 0;
  std::vector<ProteinEvidence> proteins;
  std::vector<std::pair<std::string, double>> scores;
};

struct SearchedSpectrum {
  std::string run;
  SpectrumReference reference;
  std::vector<SearchHit> hits;
};

struct SearchResult {
  std::string engine;
  std::string database;
  std::vector<SearchedSpectrum> spectra;
};

std::unique_ptr<CandidateFile> openSearchResult(const std::string& path, SearchResult result);

/// Spells a peptide from its sequence and, for each position from the N-terminus to the C-terminus, its bracketed tags.
std::string spellWithTags(std::string_view sequence, const std::vector<std::string>& tags);

/// A line break and a UserParam element of idXML.
std::string userParameter(std::string_view type, std::string_view name, std::string_view value);

}  // namespace neurotopp
