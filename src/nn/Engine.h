/// @file
/// Computes a model's networks for peptides of one length: by LibTorch, or by the default architecture's fast path.
#pragma once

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
  /// True if batches may be computed on several threads at once.
  virtual bool concurrent() const = 0;

  virtual IonValues ions(const std::vector<Query>& queries, Outputs wanted) const = 0;
  /// Standardised retention times or mobilities.
  virtual std::vector<float> scalars(Task task, const std::vector<Query>& queries) const = 0;
};

/// `model` must outlive the engine.
std::unique_ptr<Engine> torchEngine(const PeptideModel& model);

}  // namespace neurotopp
