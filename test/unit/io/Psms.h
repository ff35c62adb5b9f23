/// @file
/// What the tests of search results share.
#pragma once

#include "io/Fixtures.h"

namespace neurotopp::test {

inline constexpr const char* kTinyPsms =
    "SAM[Oxidation]PLEVK/2+ 0 600\nGLC[Carbamidomethyl]DEYTAR/2+ 1 630\nFIDNESTGLAVYK/3+ 2 660\nTYEPGVDLR/2- 3 720\n";

/// Peptide, charge, label, spectrum and time of each PSM, after pairing.
inline std::string pairedPsms(const std::string& path,
                              const std::vector<std::string>& spectra = {sample("tiny.mzML")}) {
  const LogCapture quiet;
  const auto file = CandidateFile::open(path);
  const std::size_t runs = file->matchRuns(spectra).size();
  for (std::size_t run = 0; run < runs; ++run) file->openRun(run);
  std::string text;
  for (const Candidate& candidate : file->table().candidates) {
    const Analyte& analyte = file->table().analytes[candidate.analyte];
    text += format("%s%s/%d%c %d %g\n", analyte.problem.c_str(), toProForma(analyte.precursor.peptide).c_str(),
                   analyte.precursor.charge, analyte.decoy ? '-' : '+', candidate.spectrum, candidate.rt);
  }
  return text;
}

inline std::string withColumns(const std::string& from, const std::string& to, const std::vector<Column>& columns) {
  const LogCapture quiet;
  CandidateFile::open(from)->write(to, columns);
  return to;
}

}  // namespace neurotopp::test
