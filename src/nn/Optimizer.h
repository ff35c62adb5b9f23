/// @file
/// Adam (Kingma and Ba 2015), and for the matrices that ask for it Muon (Jordan et al. 2024), which orthogonalises
/// the momentum before each step and needs about half the examples for the same loss.
#pragma once

#include <ATen/core/Tensor.h>

#include <string>
#include <vector>

#include "neurotopp/nn/TensorFile.h"

namespace neurotopp {

class Optimizer {
 public:
  /// Makes `weight` trainable. `decay` is Muon's decoupled weight decay; Adam has none.
  void addAdam(const std::string& name, const at::Tensor& weight, double rate);
  void addMuon(const std::string& name, const at::Tensor& weight, double rate, double decay);

  /// Steps with the accumulated gradients, clipped to a norm of 1, at `schedule` times each rate; then clears them.
  void step(double schedule = 1);
  void discardGradients();

  /// The moments and the step count, for checkpoints.
  void store(TensorFile& file) const;
  void restore(const TensorFile& file, const std::string& origin);

 private:
  struct Slot {
    std::string name;
    at::Tensor weight;
    at::Tensor moments;  ///< The first, and for Adam also the second, stacked.
    double rate;
    double decay;
    bool muon;
  };
  void add(Slot slot);

  std::vector<Slot> slots_;
  std::int64_t steps_ = 0;
};

}  // namespace neurotopp
