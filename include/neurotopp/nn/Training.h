/// @file
/// Trains and fine-tunes peptide models.
///
/// A model has a network each for fragment ions, retention time and ion mobility, which are trained in that order. With
/// the same data, options and number of threads, training on a CPU gives the same weights, whether resumed or not.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "neurotopp/chem/Observations.h"
#include "neurotopp/nn/Predictor.h"

namespace neurotopp {

inline constexpr const char* kDefaultArchitecture = "mixer";

std::vector<std::string> architectureNames();

/// The sizes that an architecture has, at their defaults. Throws Error for an unknown name.
std::map<std::string, int> architectureSizes(const std::string& name);

/// What can differ between the networks.
struct TaskOptions {
  double epochs = 20;  ///< Passes over the data; 0 leaves this network as it is.
  /// How often a profile's rows are shown in one epoch, on average; once if not listed.
  std::map<std::string, double> weights;
  /// Fits the whole schedule into this much processor time, which makes the result depend on the machine; 0 is off.
  double cpuMinutes = 0;
};

struct TrainingOptions {
  std::optional<Predictor> start;  ///< A model to fine-tune; its architecture and sizes are kept.
  std::string architecture = kDefaultArchitecture;
  std::map<std::string, int> sizes;  ///< Those that differ from the architecture's.

  TaskOptions spectra;
  TaskOptions retention;
  /// The share of each profile's spectra that teach the default profile. If empty, all profiles give the same share.
  std::map<std::string, double> defaultSpectra;
  /// The profile whose retention scale becomes the default's. If empty, that of `start`, or else the largest.
  std::string defaultRetention;

  /// A library also drops strong ions, for interference or by rank. So under its own profile this share of the
  /// spectral angle loss is over the listed ions alone. More fits those better, and predicts more false peaks.
  double listedShare = 0.5;

  bool robust = false;  ///< Takes the logarithm of the spectral angle loss, so that wrong identifications count less.
  double dropout =
      0;  ///< The share of the mixer's channels hidden from each example. The papers' networks have a size for it.
  double weightDecay = 0.03;  ///< Of the matrices that Muon trains.

  int batchSize = 0;        ///< 0 chooses by architecture and device.
  double learningRate = 0;  ///< 0 chooses by architecture, and lower for fine-tuning.
  bool freezeTrunk = false;
  double heldOutShare = 0.05;  ///< Of the stripped sequences. The epoch with the lowest loss on them is kept.
  int patience = 8;            ///< Stops after this many epochs without a lower held-out loss; 0 never stops early.
  std::uint64_t seed = 1;
  Device device;

  std::string checkpoint;  ///< Written after each epoch, and resumed from if it exists.
  bool quiet = false;

  TaskOptions mobility{};  ///< Only the default architecture has a network for it.
  /// Names that become other names for a profile, so that it answers for them.
  std::map<std::string, std::string> aliases{};
  /// Rounds the factors of the mixer's matrix products to 16 bits, on a processor where that is faster.
  bool bfloat16 = false;
  bool muon =
      false;  ///< Trains the matrices of the papers' networks with Muon, as the mixer's always are, and not Adam.
};

/// Decided by the stripped sequence alone, with I and L alike, so no form of a held-out peptide is trained on.
bool isHeldOut(const Peptide& peptide, const TrainingOptions& options);

struct EpochLoss {
  double epoch = 0;
  double training = 0;
  double heldOut = 0;  ///< NaN if nothing was held out.
};

struct TrainingResult {
  Predictor predictor;
  std::vector<EpochLoss> spectraCurve;
  std::vector<EpochLoss> retentionCurve;
  std::vector<EpochLoss> mobilityCurve{};
};

/// Throws Error if there is nothing the architecture can learn from, or if the checkpoint is of another job.
TrainingResult train(const Observations& data, const TrainingOptions& options);

}  // namespace neurotopp
