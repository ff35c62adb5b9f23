#include "io/candidates/ScoreNames.h"

#include <algorithm>
#include <string>

#include "base/Text.h"

namespace neurotopp {
namespace {

using Words = std::initializer_list<std::string_view>;

/// The name in lower case, with a space at either end and for each other character than a letter or a digit.
std::string spacedWords(std::string_view name) {
  std::string text = ' ' + toLower(name) + ' ';
  std::replace_if(
      text.begin(), text.end(), [](char c) { return !isLower(c) && !isDigit(c); }, ' ');
  return text;
}

bool mentions(std::string_view name, Words words) {
  const std::string text = spacedWords(name);
  return std::any_of(words.begin(), words.end(), [&](std::string_view word) { return contains(text, word); });
}

}  // namespace

bool mayHaveSeenLabels(std::string_view name) {
  return endsWith(name, "PEP") || mentions(name, {"qval",
                                                  " q ",
                                                  " pep ",
                                                  "fdr",
                                                  "decoy",
                                                  "posterior",
                                                  "probability",
                                                  "logprob",
                                                  "confidence",
                                                  " conf ",
                                                  "discriminant",
                                                  " svm",
                                                  " lda ",
                                                  "consensus",
                                                  "percolator",
                                                  "mokapot",
                                                  "prophet",
                                                  "peptideshaker",
                                                  "scaffold",
                                                  "combined score",
                                                  "passes threshold"}) ||
         // Sage and MetaMorpheus fit their models of retention and mobility to the targets that they accept.
         mentions(name,
                  {"delta rt model", "predicted rt", "predicted mobility", "delta mobility", "hydrophobicityzscore"}) ||
         // Percolator, MS-GF+ and PeptideShaker, and the generic q-values, FDRs and probabilities.
         mentions(name, {"ms 1001491", "ms 1001492", "ms 1001493", "ms 1002054", "ms 1002055", "ms 1002056",
                         "ms 1002466", "ms 1002467", "ms 1002468", "ms 1002469", "ms 1001868", "ms 1001874",
                         "ms 1002350", "ms 1002351", "ms 1002354", "ms 1002355", "ms 1002356", "ms 1002357"});
}

bool isIdentifier(std::string_view name) {
  return mentions(name, {" id ", "idnumber", "peptidenumber", " index ", "identification item", " group "});
}

bool isExpectation(std::string_view name) {
  if (mentions(name, {" ln", " log", " neglog"})) return false;
  return mentions(name, {"expect", "evalue", " e value", "pvalue", " p value", "ms 1001330", "ms 1002052", "ms 1002053",
                         "ms 1002257"});
}

bool lowerIsBetter(std::string_view name) {
  if (mentions(name, {" neg", " minus"}) || contains(name, "(-")) return false;
  return mentions(name, {"expect", "evalue", " e value", "pvalue", " p value", "rank", "error", "ppm", "unmatched",
                         "missed", "poisson", "absdm"}) ||
         isExpectation(name);
}

}  // namespace neurotopp
