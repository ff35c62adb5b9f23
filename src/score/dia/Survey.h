/// @file
/// A first look at all of a run's peak groups, which reads no label.
///
/// The convincing ones give the run's peak width and mass accuracy. They also claim their fragments: a weaker
/// candidate in the same scans gets no credit for signal that a stronger one already explains.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "neurotopp/base/Log.h"
#include "score/dia/Elution.h"
#include "score/dia/Traces.h"

namespace neurotopp::dia {

/// Where the m/z errors of real signal lie, in half widths of the tolerance.
struct MassAccuracy {
  float bias = 0;
  float spread = 0.3F;

  float deviations(float error) const { return std::abs(error - bias) / spread; }
};

/// The median of the candidates' own peak widths, as a full width at half maximum.
double widthFromBorders(const RunEvidence& run);

class Survey {
 public:
  /// Keeps a reference to `run`.
  Survey(const RunEvidence& run, const TraceSource& source, Progress* progress = nullptr);

  /// Full width at half maximum, in seconds.
  double peakWidth() const { return peakWidth_; }
  const MassAccuracy& fragmentAccuracy() const { return fragmentAccuracy_; }
  const MassAccuracy& precursorAccuracy() const { return precursorAccuracy_; }
  std::size_t convincingGroups() const { return claimants_.size(); }

  /// Elution::strength for each position; negative for one with no traces.
  const std::vector<float>& strengths() const { return strengths_; }

  /// For each ion, from 0 to 1, how far a stronger candidate that elutes with this one explains its signal.
  std::vector<float> explained(const GroupTraces& group, const Elution& elution) const;

 private:
  struct Claim {
    float mz;
    float height;
  };
  struct Claimant {
    double rt = 0;
    float precursorMz = 0;
    std::uint32_t position = 0;
    float ownWidth = 0;
    float fragmentError = 0;    ///< Of one co-eluting ion, picked without regard to its error.
    float precursorError = 0;   ///< NaN if the precursor does not co-elute.
    std::vector<Claim> claims;  ///< By m/z.
  };

  Claimant claimantOf(const GroupTraces& group, const Elution& elution) const;
  void learnFromClaimants();

  const RunEvidence& run_;
  double peakWidth_;
  MassAccuracy fragmentAccuracy_;
  MassAccuracy precursorAccuracy_;
  std::vector<float> strengths_;
  std::vector<Claimant> claimants_;  ///< By RT.
};

}  // namespace neurotopp::dia
