/// @file
/// The part of reading PSMs that does not depend on the format.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "io/candidates/Formats.h"
#include "io/pairing/PsmPairing.h"

namespace neurotopp {

struct Psm {
  std::string_view run;
  std::string_view peptide;
  BareMass bare = BareMass::Guess;
  int charge = 0;  ///< 0 if the file has none.
  bool decoy = false;
  std::string_view protein;
  SpectrumReference reference;
};

class PsmFile : public CandidateFileBase {
 public:
  std::vector<std::size_t> matchRuns(const std::vector<std::string>& spectraPaths) override;

 protected:
  PsmFile(std::string path, FileType outputType) : CandidateFileBase(std::move(path), CandidateKind::Psm, outputType) {}

  void addPsm(Psm psm);
  /// Call after the last PSM.
  void finishPsms();
  /// Call after changing the peptides.
  void computeMzs();

  std::vector<SpectrumReference> references_;  ///< One for each candidate.
  /// True for a file with no masses: the first run's precursors then have to show the fixed modifications.
  bool fixedUnknown_ = false;

 private:
  FitOfRun fitTo(const SpectrumStore& spectra, const std::string& spectraPath) const override;
  void completeRun(std::size_t run, const SpectrumStore& spectra) override;
  void joinSeparateSearches();
  void findFixedIn(const std::vector<std::string>& spectraPaths);
  void splitByContent(const std::vector<std::string>& spectraPaths);
  void numberGroups();

  std::unordered_map<std::string, std::uint32_t> analyteByKey_;
};

/// The scan number or position in a native ID; -1 if it has none.
std::int64_t numberInNativeId(std::string_view nativeId);

}  // namespace neurotopp
