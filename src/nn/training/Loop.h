/// @file
/// Trains one of a model's networks, epoch by epoch.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "nn/Optimizer.h"
#include "nn/PeptideModel.h"
#include "nn/training/Examples.h"

namespace neurotopp {

class TrainingLoop {
 public:
  /// All arguments must outlive the loop. It changes the model's weights.
  TrainingLoop(const PeptideModel& model, const ExampleSet& examples, const TaskOptions& task,
               const TrainingOptions& options);

  /// Trains to the end, and leaves the best weights in the model.
  void run(const std::function<void()>& afterEpoch);

  const std::vector<EpochLoss>& curve() const { return curve_; }

  /// All that is needed to go on from the end of an epoch.
  TensorFile store() const;
  void restore(const TensorFile& file, const std::string& origin);

 private:
  void trainEpoch();
  double accumulateGradients(const std::vector<const ExampleBatch*>& batches);
  double heldOutLoss();
  /// From 0 to 1, by epochs or by processor time.
  double shareDone(double epochs) const;
  bool finished() const;
  std::size_t bestEpoch() const;

  const PeptideModel& model_;
  const ExampleSet& examples_;
  const TaskOptions& task_;
  const TrainingOptions& options_;
  std::string label_;
  std::size_t batchSize_;
  std::size_t partSize_;  ///< A step is made of batches of one length each, of at most this size.
  std::size_t fitting_;   ///< The most examples that go through the network at once.
  Optimizer optimizer_;
  std::map<std::string, at::Tensor> trained_;
  std::map<std::string, at::Tensor> best_;
  std::vector<EpochLoss> curve_;
  double cpuStart_;
};

}  // namespace neurotopp
