/// @file
/// A peak group's evidence as numbers: the scores that need no training, and the co-elution network's input.
///
/// All of them are ratios to the run's own noise floor, peak width and mass accuracy, so they mean the same in every
/// run. No label is read.
#pragma once

#include <vector>

#include "nn/coelution/CoelutionNetwork.h"
#include "score/dia/FirstPass.h"

namespace neurotopp::dia {

/// CoelutionScorer::columns says what each means.
struct PlainScores {
  float ions = 0;
  float unlisted = 0;
  float isotopes = 0;
  float similarity = 0;
  float massAccuracy = 0;
  float ms1 = 0;
  float ms1Isotopes = 0;
  float unique = 0;
  float explained = 0;
  float mobility = 0;
};

class Evidence {
 public:
  /// Keeps references to all its arguments.
  Evidence(const GroupTraces& group, const Elution& elution, const FirstPass& firstPass);

  const PlainScores& scores() const { return scores_; }

  /// Changing what this writes needs a new format version of the network's file, and pretraining anew.
  coelution::NetworkInput networkInput() const;

 private:
  void scoreFragments();
  void scorePrecursor();
  void scoreMobility();
  void describeIon(std::size_t i, float* inputs) const;
  void describeGroup(float* inputs) const;

  const GroupTraces& group_;
  const FirstPass& firstPass_;
  const Elution& elution_;
  std::vector<float> explained_;
  float sharedError_ = 0;  ///< The mean m/z error of the co-eluting ions.
  PlainScores scores_;
};

}  // namespace neurotopp::dia
