/// @file
/// OpenMS's identifications as candidates. An idXML and OpenMS's objects both come this way, and so give one table.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "io/candidates/TableBuilders.h"

namespace neurotopp {

struct IdentifiedHit {
  std::string peptide;  ///< In OpenMS's spelling.
  int charge = 0;
  double score = kUnknown;
  std::string label;  ///< Its `target_decoy`.
  std::vector<std::string> proteins;
  std::vector<std::pair<std::string, double>> values;  ///< Its numeric meta values.
};

struct IdentifiedSpectrum {
  std::size_t search = 0;  ///< The index of its IdentificationSearch.
  std::string scoreType;
  bool higherIsBetter = true;
  double rt = kUnknown;
  double mz = kUnknown;
  std::map<std::string, std::string, std::less<>> values;  ///< Its meta values, with `spectrum_reference`.
  std::vector<IdentifiedHit> hits;
};

/// What a ProteinIdentification says about its search.
struct IdentificationSearch {
  std::vector<std::string> spectraData;
  std::vector<std::string> fixedModifications;  ///< As in `Carbamidomethyl (C)`.
  std::vector<std::string> features;            ///< Its `extra_features`.
};

struct IdentifiedPsms {
  CandidateSet candidates;         ///< One row for each hit, in order.
  std::vector<Column> ourColumns;  ///< Those that the hits already have, with bare names; NaN where a hit has none.
  bool mainScoreSawLabels = false;
  /// The engine's scores that stand in where no feature is listed: `score`, unless that may have seen the labels.
  std::vector<std::string> defaultFeatures;

  /// The `extra_features` for a search that has `listed`: those that cannot have seen the labels, and then ours.
  /// `names` are bare and sorted, and include those of ourColumns.
  std::string featureList(const std::vector<std::string>& listed, const std::vector<std::string>& names) const;
};

class IdentificationBuilder {
 public:
  IdentificationBuilder(std::string source, std::string decoyPattern)
      : source_(source), decoyPattern_(std::move(decoyPattern)), psms_(std::move(source)) {}

  /// A search comes before its identifications. Those of an unknown one get no run and no settings.
  void addSearch(IdentificationSearch search);
  void add(const IdentifiedSpectrum& spectrum);
  std::size_t rows() const { return psms_.rows(); }
  IdentifiedPsms finish() &&;

 private:
  std::string runOf(const IdentifiedSpectrum& spectrum) const;
  void keep(const std::string& name, double value);

  std::string source_;
  std::string decoyPattern_;
  PsmBuilder psms_;
  std::vector<IdentificationSearch> searches_;
  std::vector<std::uint32_t> settings_;
  std::map<std::string, std::vector<float>, std::less<>> values_;
  std::string labelScoreType_;
  std::size_t unlabelled_ = 0;
};

/// The items of `[a,b]` or `a,b`.
std::vector<std::string> listItems(std::string_view text);

}  // namespace neurotopp
