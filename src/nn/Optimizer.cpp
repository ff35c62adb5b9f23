#include "nn/Optimizer.h"

#include <c10/core/GradMode.h>

#include <cmath>

#include "nn/Weights.h"

namespace neurotopp {
namespace {

constexpr double kAdamFirst = 0.9;
constexpr double kAdamSecond = 0.98;
constexpr double kMuonMomentum = 0.93;
constexpr int kNewtonSchulzSteps = 4;

/// Moves all singular values near 1, by Muon's quintic Newton-Schulz iteration.
at::Tensor orthogonalised(const at::Tensor& matrix) {
  const bool tall = matrix.size(0) > matrix.size(1);
  at::Tensor x = tall ? matrix.t() : matrix;
  x = x / (x.square().sum().sqrt() + 1e-9);
  for (int i = 0; i < kNewtonSchulzSteps; ++i) {
    const at::Tensor gram = x.mm(x.t());
    x = x.addmm(gram.addmm(gram, gram, -4.775, 2.0315), x, 3.4445);
  }
  return tall ? x.t() : x;
}

}  // namespace

void Optimizer::add(Slot slot) {
  std::vector<std::int64_t> shape = slot.weight.sizes().vec();
  shape.insert(shape.begin(), slot.muon ? 1 : 2);
  slot.moments = slot.weight.new_zeros(shape);
  slot.weight.set_requires_grad(true);
  slots_.push_back(std::move(slot));
}

void Optimizer::addAdam(const std::string& name, const at::Tensor& weight, double rate) {
  add({name, weight, {}, rate, 0, false});
}

void Optimizer::addMuon(const std::string& name, const at::Tensor& weight, double rate, double decay) {
  add({name, weight, {}, rate, decay, true});
}

void Optimizer::step(double schedule) {
  const c10::NoGradGuard noGradients;
  at::Tensor squares;
  for (const Slot& slot : slots_) {
    if (!slot.weight.grad().defined()) continue;
    const at::Tensor sum = slot.weight.grad().square().sum();
    squares = squares.defined() ? squares + sum : sum;
  }
  if (!squares.defined()) return;
  const at::Tensor clip = squares.clamp_min(1).rsqrt();
  const auto steps = static_cast<double>(++steps_);
  const double adamScale = std::sqrt(1 - std::pow(kAdamSecond, steps)) / (1 - std::pow(kAdamFirst, steps));
  for (const Slot& slot : slots_) {
    if (!slot.weight.grad().defined()) continue;
    const at::Tensor gradient = slot.weight.grad() * clip;
    const at::Tensor first = slot.moments[0];
    const double rate = slot.rate * schedule;
    if (slot.muon) {
      first.lerp_(gradient, 1 - kMuonMomentum);
      const double aspect = static_cast<double>(gradient.size(0)) / static_cast<double>(gradient.size(1));
      slot.weight.mul_(1 - rate * slot.decay)
          .add_(orthogonalised(gradient.lerp(first, kMuonMomentum)), -rate * std::sqrt(std::max(1.0, aspect)));
    } else {
      const at::Tensor second = slot.moments[1];
      first.lerp_(gradient, 1 - kAdamFirst);
      second.mul_(kAdamSecond).addcmul_(gradient, gradient, 1 - kAdamSecond);
      slot.weight.addcdiv_(first, second.sqrt().add_(1e-9), -rate * adamScale);
    }
  }
  discardGradients();
}

void Optimizer::discardGradients() {
  for (const Slot& slot : slots_) slot.weight.mutable_grad().reset();
}

void Optimizer::store(TensorFile& file) const {
  for (const Slot& slot : slots_) file.tensors["moments." + slot.name] = toStored(slot.moments);
  // Two floats hold any step count exactly.
  file.tensors["steps"] = {{2}, {static_cast<float>(steps_ >> 20), static_cast<float>(steps_ & 0xfffff)}};
}

void Optimizer::restore(const TensorFile& file, const std::string& origin) {
  for (Slot& slot : slots_) {
    slot.moments = Weights(file, origin, slot.weight.device()).add("moments." + slot.name, slot.moments.sizes(), 0);
  }
  const std::vector<float> steps = toStored(Weights(file, origin, at::kCPU).add("steps", {2}, 0)).values;
  steps_ = (static_cast<std::int64_t>(steps[0]) << 20) + static_cast<std::int64_t>(steps[1]);
}

}  // namespace neurotopp
