#include <c10/core/GradMode.h>

#include <algorithm>
#include <atomic>
#include <mutex>

#include "nn/Engine.h"
#include "nn/PeptideModel.h"
#include "nn/SmallerBatches.h"

namespace neurotopp {
namespace {

constexpr std::size_t kCpuResidues = 1024;  // keeps the activations in cache
constexpr std::size_t kGpuResidues = 131072;

void appendValues(std::vector<float>& values, const at::Tensor& tensor) {
  const std::vector<float> more = toStored(tensor).values;
  values.insert(values.end(), more.begin(), more.end());
}

class TorchEngine : public Engine {
 public:
  explicit TorchEngine(const PeptideModel& model) : model_(model), device_(model.weights.device()) {}

  std::string name() const override { return "LibTorch on " + device_.str(); }
  std::size_t batchResidues() const override { return device_.is_cpu() ? kCpuResidues : kGpuResidues; }
  /// While a GPU computes one batch, the next is encoded and the last is unpacked.
  std::size_t batchesAtOnce() const override { return device_.is_cpu() ? Engine::batchesAtOnce() : 3; }

  IonValues ions(const std::vector<Query>& queries, Outputs wanted) const override {
    return inParts<IonValues>(queries, [&](const Batch& batch, IonValues& values) {
      const IonOutput output = model_.ions(batch);
      if (wanted.presence) appendValues(values.presence, output.presence.sigmoid());
      if (wanted.intensity) appendValues(values.intensity, output.intensity);
    });
  }

  std::vector<float> scalars(Task task, const std::vector<Query>& queries) const override {
    return inParts<std::vector<float>>(queries, [&](const Batch& batch, std::vector<float>& values) {
      appendValues(values, model_.scalarNetwork(task)(batch).mean(0));
    });
  }

 private:
  template <class Values, class Append>
  Values inParts(const std::vector<Query>& queries, Append append) const {
    const c10::NoGradGuard noGradients;
    Values values;
    std::size_t size = std::min(fitting_.load(), queries.size());
    const std::size_t tried = size;
    inFittingParts(
        queries.size(), size, [&] { values = {}; },
        [&](std::size_t first, std::size_t last) {
          Batch batch({queries.data() + first, queries.data() + last}, at::kCPU, false);
          std::unique_lock<std::mutex> turn(deviceMutex_, std::defer_lock);
          if (!device_.is_cpu()) turn.lock();
          batch.features = batch.features.to(device_);
          batch.profiles = batch.profiles.to(device_);
          append(batch, values);
        });
    if (size < tried) fitting_ = size;
    return values;
  }

  const PeptideModel& model_;
  at::Device device_;
  mutable std::atomic<std::size_t> fitting_ = kGpuResidues;
  mutable std::mutex deviceMutex_;  ///< One batch at a time has the memory of a GPU.
};

}  // namespace

std::unique_ptr<Engine> torchEngine(const PeptideModel& model) {
  return std::make_unique<TorchEngine>(model);
}

}  // namespace neurotopp
