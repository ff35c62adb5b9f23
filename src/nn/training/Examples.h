/// @file
/// What a network is shown in training, and in what order.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "neurotopp/nn/Training.h"
#include "nn/Encoding.h"
#include "nn/ModelSpec.h"

namespace neurotopp {

struct PeptideExample {
  Query query;
  const ObservedSpectrum* spectrum = nullptr;  ///< Null for a retention time or a mobility...
  float value = 0;                             ///< ...which is this, standardised.
  float weight = 1;                            ///< How often it is shown in an epoch, on average.
  float defaultShare = 0;                      ///< How often it stands in for the default profile.
  float listedShare = 0;                       ///< See TrainingOptions.
  bool energyTransfers = false;  ///< Its profile has several energies, so the default can learn their effect.
  bool standsIn = false;         ///< In this epoch it teaches the default profile.
  bool teachesPresence = true;
  int maxFragmentCharge = 1;  ///< The highest that its source ever lists. Many never look for 3+ ions.
};

/// Examples of one length.
using ExampleBatch = std::vector<PeptideExample>;

struct ExampleSet {
  Task task = Task::Spectra;
  std::vector<PeptideExample> training;
  std::vector<PeptideExample> heldOut;  ///< Shares no stripped sequence with `training`.

  bool empty() const { return training.empty(); }
};

/// These leave out what the architecture does not support, and add the profiles they meet to `spec`. The examples
/// point into `data`.
ExampleSet spectrumExamples(const std::vector<ObservedSpectrum>& data, const TrainingOptions& options, ModelSpec& spec);
ExampleSet retentionExamples(const std::vector<ObservedRetention>& data, const TrainingOptions& options,
                             ModelSpec& spec);
ExampleSet mobilityExamples(const std::vector<ObservedMobility>& data, const TrainingOptions& options, ModelSpec& spec);

/// Groups examples by length, in their order, into batches: of nearly equal size if a length has few, else full.
std::vector<ExampleBatch> batchByLength(const std::vector<PeptideExample>& examples, std::size_t maxSize);

/// One epoch: drawn by weight, some with their profile or collision energy hidden, and shuffled.
std::vector<ExampleBatch> drawEpoch(const std::vector<PeptideExample>& examples, std::size_t maxSize,
                                    std::uint64_t seed);

}  // namespace neurotopp
