/// @file
/// The ions to trace for each analyte.
#pragma once

#include <atomic>
#include <mutex>
#include <vector>

#include "score/dia/Background.h"
#include "score/dia/Traces.h"

namespace neurotopp::dia {

/// An analyte's peak groups lie in several stretches of time and are read more than once, so its usual list is kept,
/// as far as there is room. Thread-safe. It refers to its arguments.
class IonLists {
 public:
  IonLists(const RunEvidence& run, const Background& background);

  /// Null if the analyte has no prediction of its intensities.
  const Prediction* predictionOf(std::uint32_t analyte) const;

  /// For scans that isolate `low` to `high`. An ion's `chance` holds its share of the run's peaks. The result may be
  /// `room`.
  const std::vector<TracedIon>& of(std::uint32_t analyte, Detail detail, double low, double high,
                                   std::vector<TracedIon>& room) const;

 private:
  struct Kept {
    std::once_flag made;
    double low = kUnknown;  ///< Equals nothing while no list is kept.
    double high = kUnknown;
    std::vector<TracedIon> ions;
  };

  std::vector<TracedIon> choose(std::uint32_t analyte, Detail detail, double low, double high) const;

  const RunEvidence& run_;
  const Background& background_;
  mutable std::vector<Kept> kept_;
  mutable std::atomic<std::size_t> keptIons_{0};
};

}  // namespace neurotopp::dia
