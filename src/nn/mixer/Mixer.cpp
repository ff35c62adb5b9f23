/// @file
/// The networks of Layout.h in LibTorch.
#include <ATen/ops/cat.h>
#include <ATen/ops/silu.h>

#include "nn/Architecture.h"
#include "nn/Batch.h"
#include "nn/mixer/Layout.h"
#include "nn/mixer/Operations.h"

namespace neurotopp {
namespace mixer {
namespace {

/// The embedding and the layers. Activations are [width, length * size].
class Stack {
 public:
  Stack(Weights& weights, const StackShape& shape, int profiles) {
    const std::int64_t width = shape.width;
    const std::int64_t channels = shape.channels;
    residues_ = weights.add(shape.name + "trunk.residues", {width, feature::kSideChain}, 0.5);
    // Starts at zero, so that a feature never seen in training, such as sulphur in a modification, has no effect.
    context_ = weights.add(shape.name + "trunk.context", {width, shape.features - feature::kSideChain}, 0);
    profile_ = weights.add(shape.name + "trunk.profile", {profiles, width}, 0);
    for (int i = 0; i < shape.layers; ++i) {
      const std::string layer = shape.layerName(i);
      layers_.push_back({weights.add(layer + "in.matrix", {2 * channels, width}, 1 / std::sqrt(width)),
                         weights.add(layer + "bias", {3 * channels}, 0, 0.2),
                         weights.add(layer + "filter", {channels, kTaps}, 0.5),
                         weights.add(layer + "out.matrix", {width, channels}, 0.3 / std::sqrt(channels))});
    }
    std::vector<float> values;
    for (int c = 0; c < channels; ++c) {
      for (int tap = 0; tap < kTaps; ++tap) values.push_back(envelope(c, shape.channels, tap));
    }
    envelope_ = toTensor(values, {channels, kTaps}, weights.device());
  }

  /// The normalised activations after each layer.
  std::vector<at::Tensor> operator()(const Batch& batch) const {
    const bool fused = batch.training && batch.features.is_cpu();
    const auto norm = fused ? fusedNorm : plainNorm;
    const auto gate = fused ? fusedGate : plainGate;
    const auto multiply = fused && batch.bfloat16 ? roundedProduct : plainProduct;
    const at::Tensor embedding = at::cat({residues_, context_}, 1);
    at::Tensor x = embedding.mm(batch.features.flatten(0, 1).narrow(1, 0, embedding.size(1)).t());
    const at::Tensor profile = profile_.index_select(0, batch.profiles).t().contiguous();
    x = (x.view({-1, batch.length, batch.size}) + profile.unsqueeze(1)).flatten(1);
    at::Tensor normalised = norm(x);
    std::vector<at::Tensor> result;
    for (const Layer& layer : layers_) {
      at::Tensor gated = gate(multiply(layer.in, normalised, {}), layer.bias, layer.filter * envelope_, batch.length);
      if (batch.dropout > 0) {
        const at::Tensor kept = x.new_empty({gated.size(0), 1, batch.size}).bernoulli_(1 - batch.dropout);
        gated = (gated.view({-1, batch.length, batch.size}) * (kept / (1 - batch.dropout))).flatten(1);
      }
      x = multiply(layer.out, gated, x);
      normalised = norm(x);
      result.push_back(normalised);
    }
    return result;
  }

 private:
  struct Layer {
    at::Tensor in, bias, filter, out;
  };
  at::Tensor residues_, context_, profile_, envelope_;
  std::vector<Layer> layers_;
};

class Head {
 public:
  Head(Weights& weights, const std::string& name, int outputs, int width)
      : weight_(weights.add(name + ".weight", {outputs, width}, 0.02)),
        bias_(weights.add(name + ".bias", {outputs, 1}, 0)) {}

  /// [outputs, length, size]
  at::Tensor operator()(const at::Tensor& x, const Batch& batch) const {
    return bias_.addmm(weight_, x).view({-1, batch.length, batch.size});
  }

 private:
  at::Tensor weight_, bias_;
};

IonNetwork mixerIons(Weights& weights, const Sizes& sizes, int profiles) {
  const StackShape shape = ionShape(sizes);
  const Stack stack(weights, shape, profiles);
  const Head presence(weights, "ions.head.presence", kSiteOutputs, shape.width);
  const Head intensity(weights, "ions.head.intensity", kSiteOutputs, shape.width);
  const int exit = presenceLayers(sizes) - 1;
  return [=](const Batch& batch) {
    const auto sites = [&](const at::Tensor& y) {
      return y.narrow(1, 0, batch.length - 1).permute({2, 1, 0}).contiguous();
    };
    const std::vector<at::Tensor> x = stack(batch);
    return IonOutput{sites(presence(x[exit], batch)),
                     sites(intensity(x.back(), batch)).clamp(-kMaxLogIntensity, kMaxLogIntensity).exp()};
  };
}

ScalarNetwork pooledNetwork(Weights& weights, const StackShape& shape, int profiles) {
  const Stack stack(weights, shape, profiles);
  const Head head(weights, shape.name + "head.pooled", kPooled, shape.width);
  const at::Tensor hidden = weights.add(shape.name + "head.hidden", {kReadout, kPooled}, 0.1);
  const at::Tensor hiddenBias = weights.add(shape.name + "head.hidden_bias", {kReadout}, 0.3);
  const at::Tensor profile = weights.add(shape.name + "head.profile", {profiles, kReadout}, 0);
  const at::Tensor readout = weights.add(shape.name + "head.readout", {1, kReadout}, 0.05);
  return [=](const Batch& batch) {
    const at::Tensor pooled = head(stack(batch).back(), batch).sum(1) * kPoolScale;
    const at::Tensor bias = (profile.index_select(0, batch.profiles) + hiddenBias).t();
    return pooled.narrow(0, 0, 1).addmm(readout, at::silu(bias.addmm(hidden, pooled)));
  };
}

}  // namespace
}  // namespace mixer

Architecture mixerArchitecture() {
  Architecture result;
  result.name = "mixer";
  result.sizes = {{"width", 96},        {"channels", 144}, {"layers", 7},    {"presence_layers", 2}, {"rt_width", 96},
                  {"rt_channels", 144}, {"rt_layers", 5},  {"im_width", 64}, {"im_channels", 96},    {"im_layers", 4}};
  result.retentionLoss = RetentionLoss::Huber;
  result.batchSize = 192;
  result.learningRate = 8e-3;
  result.fineTuningRate = 1.5e-3;
  result.muon = true;
  result.ions = mixer::mixerIons;
  result.retention = [](Weights& weights, const Sizes& sizes, int profiles) {
    return mixer::pooledNetwork(weights, mixer::retentionShape(sizes), profiles);
  };
  result.mobility = [](Weights& weights, const Sizes& sizes, int profiles) {
    return mixer::pooledNetwork(weights, mixer::mobilityShape(sizes), profiles);
  };
  result.outputs.mobility = true;
  return result;
}

}  // namespace neurotopp
