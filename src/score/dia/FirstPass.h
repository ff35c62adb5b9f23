/// @file
/// A first look at a run's peak groups, which reads no label.
///
/// The convincing ones give the run's peak width and mass accuracy. They also own their fragments: a weaker
/// candidate in the same scans gets no credit for signal that a stronger one already explains.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "score/dia/Elution.h"
#include "score/dia/Traces.h"

namespace neurotopp::dia {

/// Where the m/z errors of real signal lie, in half widths of the tolerance.
struct MassAccuracy {
  float bias = 0;
  float spread = 0.3F;

  float deviations(float error) const { return std::abs(error - bias) / spread; }
};

struct PeakStatistics {
  double peakWidth = 0;  ///< Full width at half maximum, in seconds.
  MassAccuracy fragmentAccuracy;
  MassAccuracy precursorAccuracy;
  Transmission transmission;

  Extraction extraction(Detail detail = Detail::Predicted) const { return {peakWidth, detail, true, transmission}; }
};

class FirstPass {
 public:
  /// Keeps a reference to `run`. Statistics that are `known` from other rows of the run are taken as they are.
  FirstPass(const RunEvidence& run, const TraceSource& source, const PeakStatistics* known = nullptr,
            Detail detail = Detail::Promising);

  const PeakStatistics& statistics() const { return statistics_; }
  std::size_t convincingGroups() const { return owners_.size(); }

  /// Elution::strength for each position; negative for one with no traces, and below 1 for one that showed
  /// too little promise to be traced.
  const std::vector<float>& strengths() const { return strengths_; }

  /// For each ion, from 0 to 1, how far a stronger candidate that elutes with this one explains its signal.
  std::vector<float> explained(const GroupTraces& group, const Elution& elution) const;

 private:
  struct Claim {
    float mz;
    float height;
  };
  struct Owner {
    double rt = 0;
    float precursorMz = 0;
    std::uint32_t position = 0;
    float ownWidth = 0;
    float fragmentError = 0;   ///< Of one co-eluting ion, picked without regard to its error.
    float precursorError = 0;  ///< NaN if the precursor does not co-elute.
    std::optional<Transmission::Teeth> teeth;
    std::vector<Claim> claims;  ///< By m/z.
  };

  Owner ownerOf(const GroupTraces& group, const Elution& elution) const;
  void learnFromOwners();

  const RunEvidence& run_;
  PeakStatistics statistics_;
  std::vector<float> strengths_;
  std::vector<Owner> owners_;  ///< By RT.
};

}  // namespace neurotopp::dia
