/// @file
/// Computes a model's networks for peptides of one length: by LibTorch, or by the default architecture's fast path.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "nn/Architecture.h"
#include "nn/Encoding.h"

namespace neurotopp {

/// Values as [peptide, site, channel]. A part that the architecture lacks, or that was not wanted, stays empty.
struct IonValues {
  std::vector<float> presence;  ///< Probabilities.
  std::vector<float> intensity;
};

class Engine {
 public:
  virtual ~Engine() = default;

  virtual std::string name() const = 0;
  /// How many residues a batch should have.
  virtual std::size_t batchResidues() const = 0;
  /// How many batches may be under way at once, each on a thread of its own.
  virtual std::size_t batchesAtOnce() const { return SIZE_MAX; }

  virtual IonValues ions(const std::vector<Query>& queries, Outputs wanted) const = 0;
  /// Standardised retention times or mobilities.
  virtual std::vector<float> scalars(Task task, const std::vector<Query>& queries) const = 0;
};

/// `model` must outlive the engine.
std::unique_ptr<Engine> torchEngine(const PeptideModel& model);

}  // namespace neurotopp
