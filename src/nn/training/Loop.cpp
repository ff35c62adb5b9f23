#include "nn/training/Loop.h"

#include <ATen/Context.h>
#include <c10/core/GradMode.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <optional>

#include "base/Text.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Hash.h"
#include "neurotopp/base/Log.h"
#include "nn/SmallerBatches.h"
#include "nn/training/Losses.h"

namespace neurotopp {
namespace {

constexpr std::size_t kGpuBatchSize = 1024;
constexpr std::size_t kSmallestBatch = 32;
constexpr std::size_t kStepsInEpoch = 30;  // small data sets get small batches
constexpr std::size_t kLengthsInStep = 3;
constexpr std::size_t kCpuPartSize = 48;  // fills whole cache lines, and keeps a layer in the cache
constexpr std::int64_t kSmallestMatrix = 16;
constexpr const char* kTaskLabels[] = {"Spectra", "Retention", "Mobility"};
constexpr double kWarmUp = 0.02;
constexpr double kCoolDown = 0.75;
constexpr double kMuonRateFactor = 1.5;

double cpuMinutesUsed() {
  return static_cast<double>(std::clock()) / CLOCKS_PER_SEC / 60;
}

/// The learning rate rises, stays, and falls linearly to zero.
double scheduleAt(double done) {
  return std::clamp(std::min(0.05 + done / kWarmUp, (1 - done) / kCoolDown), 0.0, 1.0);
}

std::size_t chooseBatchSize(const PeptideModel& model, const ExampleSet& examples, const TrainingOptions& options) {
  if (options.batchSize > 0) return options.batchSize;
  const std::size_t usual = model.weights.device().is_cpu() ? model.architecture.batchSize : kGpuBatchSize;
  return std::min(usual, std::max(kSmallestBatch, examples.training.size() / kStepsInEpoch));
}

std::size_t choosePartSize(const PeptideModel& model, std::size_t batchSize) {
  const std::size_t share = (batchSize + kLengthsInStep - 1) / kLengthsInStep;
  return model.weights.device().is_cpu() ? std::min(share, kCpuPartSize) : share;
}

/// The weights of a linear or recurrent layer between two hidden layers.
bool isHiddenMatrix(const std::string& name, const at::Tensor& weight) {
  return contains(name, ".weight") && weight.dim() == 2 && std::min(weight.size(0), weight.size(1)) >= kSmallestMatrix;
}

template <class Visit>
void forEachPart(const ExampleBatch& batch, std::size_t size, Visit visit) {
  for (std::size_t first = 0; first < batch.size(); first += size) {
    const PeptideExample* part = &batch[first];
    visit(ExampleBatch(part, part + std::min(size, batch.size() - first)));
  }
}

}  // namespace

TrainingLoop::TrainingLoop(const PeptideModel& model, const ExampleSet& examples, const TaskOptions& task,
                           const TrainingOptions& options)
    : model_(model),
      examples_(examples),
      task_(task),
      options_(options),
      batchSize_(chooseBatchSize(model, examples, options)),
      partSize_(choosePartSize(model, batchSize_)),
      fitting_(partSize_),
      cpuStart_(cpuMinutesUsed()) {
  label_ = kTaskLabels[static_cast<int>(examples.task)];
  const Architecture& architecture = model.architecture;
  const bool fineTuning = options.start && options.start->model().spec.has(examples.task);
  double rate = fineTuning ? architecture.fineTuningRate : architecture.learningRate;
  if (options.learningRate > 0) rate = options.learningRate;
  for (const auto& [name, weight] : model.weights.all()) {
    if (taskOfTensor(name) != examples.task) continue;
    if (options.freezeTrunk && fineTuning && !contains(name, architecture.headName)) continue;
    trained_[name] = weight;
    if (architecture.muon ? endsWith(name, "matrix") : options.muon && isHiddenMatrix(name, weight)) {
      optimizer_.addMuon(name, weight, kMuonRateFactor * rate, options.weightDecay);
    } else {
      optimizer_.addAdam(name, weight, rate);
    }
  }
}

double TrainingLoop::shareDone(double epochs) const {
  const double byTime = task_.cpuMinutes > 0 ? (cpuMinutesUsed() - cpuStart_) / task_.cpuMinutes : 0;
  return std::max(epochs / task_.epochs, byTime);
}

std::size_t TrainingLoop::bestEpoch() const {
  if (examples_.heldOut.empty()) return curve_.size() - 1;
  const auto lower = [](const EpochLoss& a, const EpochLoss& b) { return a.heldOut < b.heldOut; };
  return std::min_element(curve_.begin(), curve_.end(), lower) - curve_.begin();
}

bool TrainingLoop::finished() const {
  if (curve_.empty()) return false;
  const bool stale = options_.patience > 0 && bestEpoch() + options_.patience < curve_.size();
  return stale || shareDone(static_cast<double>(curve_.size())) >= 1;
}

double TrainingLoop::accumulateGradients(const std::vector<const ExampleBatch*>& batches) {
  double sum = 0;
  withSmallerBatches(fitting_, [&] {
    optimizer_.discardGradients();
    sum = 0;
    for (const ExampleBatch* batch : batches) {
      forEachPart(*batch, fitting_, [&](const ExampleBatch& part) {
        const at::Tensor loss = batchLoss(model_, examples_.task, part, options_, true);
        (loss / static_cast<double>(batchSize_)).backward();
        sum += loss.item<double>();
      });
    }
  });
  if (!std::isfinite(sum)) {
    throw Error(Failure::UnexpectedResult, "Training diverged: the loss is not finite. Lower the learning rate.");
  }
  return sum;
}

double TrainingLoop::heldOutLoss() {
  if (examples_.heldOut.empty()) return std::nan("");
  const c10::NoGradGuard noGradients;
  double sum = 0;
  withSmallerBatches(fitting_, [&] {
    sum = 0;
    for (const ExampleBatch& batch : batchByLength(examples_.heldOut, fitting_)) {
      sum += batchLoss(model_, examples_.task, batch, options_, false).item<double>();
    }
  });
  return sum / static_cast<double>(examples_.heldOut.size());
}

void TrainingLoop::trainEpoch() {
  const std::uint64_t seed = stableHash(label_ + std::to_string(curve_.size()), options_.seed);
  at::manual_seed(seed);
  const std::vector<ExampleBatch> batches = drawEpoch(examples_.training, partSize_, seed);
  std::size_t total = 0;
  for (const ExampleBatch& batch : batches) total += batch.size();
  if (total == 0) throw Error(Failure::IllegalParameters, "The weights are so small that no row is trained on.");
  std::optional<Progress> progress;
  if (!options_.quiet) progress.emplace(format("%s, epoch %zu", label_.c_str(), curve_.size() + 1), total);

  std::size_t seen = 0;
  double sum = 0;
  const auto epochs = [&] {
    return static_cast<double>(curve_.size()) + static_cast<double>(seen) / static_cast<double>(total);
  };
  for (auto next = batches.begin(); next != batches.end() && (seen == 0 || shareDone(epochs()) < 1);) {
    const double schedule = scheduleAt(shareDone(epochs()));
    std::vector<const ExampleBatch*> step;
    std::size_t count = 0;
    for (; next != batches.end() && count * 10 < batchSize_ * 9; ++next) {
      step.push_back(&*next);
      count += next->size();
    }
    sum += accumulateGradients(step);
    optimizer_.step(schedule);
    seen += count;
    if (progress) progress->advance(count);
  }
  const EpochLoss loss{epochs(), sum / static_cast<double>(seen), heldOutLoss()};
  curve_.push_back(loss);
  if (options_.quiet) return;
  logInfo(format("%s, epoch %.4g: loss %.5f in training", label_.c_str(), loss.epoch, loss.training) +
          (std::isnan(loss.heldOut) ? "." : format(", %.5f held out.", loss.heldOut)));
}

void TrainingLoop::run(const std::function<void()>& afterEpoch) {
  const c10::AutoGradMode gradients(true);
  while (!finished()) {
    trainEpoch();
    if (bestEpoch() + 1 == curve_.size()) {
      for (const auto& [name, weight] : trained_) best_[name] = weight.detach().clone();
    }
    afterEpoch();
  }
  if (!options_.quiet && bestEpoch() + 1 < curve_.size()) {
    logInfo(format("%s: kept epoch %zu, whose held-out loss was the lowest.", label_.c_str(), bestEpoch() + 1));
  }
  for (const auto& [name, weight] : trained_) weight.set_requires_grad(false).copy_(best_.at(name));
}

TensorFile TrainingLoop::store() const {
  TensorFile file;
  optimizer_.store(file);
  for (const auto& [name, weight] : trained_) {
    file.tensors["current." + name] = toStored(weight);
    file.tensors["best." + name] = toStored(best_.at(name));
  }
  StoredTensor& curve = file.tensors["curve"];
  curve.shape = {static_cast<std::int64_t>(curve_.size()), 3};
  for (const EpochLoss& loss : curve_) {
    for (const double value : {loss.epoch, loss.training, examples_.heldOut.empty() ? 0 : loss.heldOut}) {
      curve.values.push_back(static_cast<float>(value));
    }
  }
  file.tensors["cpu_minutes"] = {{1}, {static_cast<float>(cpuMinutesUsed() - cpuStart_)}};
  return file;
}

void TrainingLoop::restore(const TensorFile& file, const std::string& origin) {
  optimizer_.restore(file, origin);
  Weights stored(file, origin, model_.weights.device());
  for (const auto& [name, weight] : trained_) {
    weight.detach().copy_(stored.add("current." + name, weight.sizes(), 0));
    best_[name] = stored.add("best." + name, weight.sizes(), 0);
  }
  const auto curve = file.tensors.find("curve");
  const auto epochs = static_cast<std::int64_t>(curve == file.tensors.end() ? 0 : curve->second.values.size() / 3);
  const std::vector<float> values = toStored(stored.add("curve", {epochs, 3}, 0)).values;
  for (std::size_t i = 0; i < values.size(); i += 3) {
    curve_.push_back({values[i], values[i + 1], examples_.heldOut.empty() ? std::nan("") : values[i + 2]});
  }
  cpuStart_ -= stored.add("cpu_minutes", {1}, 0).item<double>();
}

}  // namespace neurotopp
