/// @file
/// DMSS (Ren et al. 2024): a representation of each pair of residues, pepFormer blocks, and an IntensityPredictor that
/// refines log-intensities in rounds (the paper's algorithms 1 to 4). iRT is the case of one output for each residue,
/// summed.
///
/// The paper trains one model for each charge; here charge and collision energy are inputs. It does not state the
/// number of rounds, the size of the outer product or any normalisation: each update reads a layer-normalised input.
#include <ATen/ops/cat.h>

#include "nn/Architecture.h"
#include "nn/papers/Layers.h"

namespace neurotopp {
namespace papers {
namespace {

constexpr double kDmssMaxLog = 15;

struct DmssShape {
  explicit DmssShape(const Sizes& sizes)
      : width(sizes.at("width")),
        heads(sizes.at("heads")),
        pair(sizes.at("pair_width")),
        outer(sizes.at("outer_width")) {}
  std::int64_t width, heads, pair, outer;
};

struct DmssState {
  at::Tensor single;  ///< [length, batch, width]
  at::Tensor pair;    ///< [batch, length, length, pair width]
};

/// Attention among residues, biased by their pair.
class PairAttention {
 public:
  PairAttention(Weights& weights, const std::string& name, const DmssShape& shape)
      : heads_(shape.heads),
        norm_(weights, name + "norm", shape.width),
        pairNorm_(weights, name + "pair_norm", shape.pair),
        project_(weights, name + "project", shape.width, 3 * shape.width),
        bias_(weights, name + "pair_bias", shape.pair, shape.heads) {}

  struct Parts {
    at::Tensor single, pair, scores, bias, values;
  };

  Parts operator()(const DmssState& state) const {
    const at::Tensor single = norm_(state.single);
    const at::Tensor pair = pairNorm_(state.pair);
    const auto qkv = splitHeads(project_(single), heads_).chunk(3, 3);
    return {single, pair, attentionScores(qkv[0], qkv[1]), bias_(pair).permute({0, 3, 1, 2}), qkv[2]};
  }

 private:
  std::int64_t heads_;
  LayerNorm norm_, pairNorm_;
  Linear project_, bias_;
};

class PepFormer {
 public:
  PepFormer(Weights& weights, const std::string& name, const DmssShape& shape)
      : attention_(weights, name, shape),
        gate_(weights, name + "gate", shape.width, shape.width),
        output_(weights, name + "output", shape.width, shape.width),
        transition_(weights, name + "transition", shape.width, shape.width),
        factors_(weights, name + "factors", shape.width, 2 * shape.outer),
        outer_(weights, name + "outer", shape.outer * shape.outer, shape.pair),
        pairTransition_(weights, name + "pair_transition", shape.pair, shape.pair),
        norm_(weights, name + "transition_norm", shape.width) {}

  DmssState operator()(DmssState state) const {
    const PairAttention::Parts parts = attention_(state);
    const at::Tensor attended = joinHeads((parts.scores + parts.bias).softmax(3).matmul(parts.values));
    state.single = state.single + output_(gate_(parts.single).sigmoid() * attended);
    const at::Tensor normalised = norm_(state.single);
    state.single = state.single + transition_(normalised);
    const auto factors = factors_(normalised).transpose(0, 1).chunk(2, 2);
    const at::Tensor product = factors[0].unsqueeze(2).unsqueeze(4) * factors[1].unsqueeze(1).unsqueeze(3);
    state.pair = state.pair + outer_(product.flatten(3));
    state.pair = state.pair + pairTransition_(state.pair);
    return state;
  }

 private:
  PairAttention attention_;
  Linear gate_, output_, transition_, factors_, outer_, pairTransition_;
  LayerNorm norm_;
};

class IntensityPredictor {
 public:
  IntensityPredictor(Weights& weights, const std::string& name, const DmssShape& shape, std::int64_t outputs)
      : heads_(shape.heads),
        attention_(weights, name, shape),
        project_(weights, name + "estimate", outputs, 3 * shape.width),
        join_(weights, name + "join", 2 * shape.width + shape.heads * shape.pair, shape.width),
        update_(weights, name + "update", shape.width, shape.width),
        norm_(weights, name + "step_norm", shape.width),
        step_(weights.add(name + "step", {shape.width, outputs}, 0)),
        shares_(weights.add(name + "shares", {3}, 0, 1)) {}

  /// Updates the residues in `state`, and returns the new estimate.
  at::Tensor operator()(DmssState& state, const at::Tensor& estimate) const {
    const PairAttention::Parts parts = attention_(state);
    const auto qkv = splitHeads(project_(estimate), heads_).chunk(3, 3);
    const at::Tensor weights =
        (shares_[0] * parts.scores + shares_[1] * attentionScores(qkv[0], qkv[1]) + shares_[2] * parts.bias).softmax(3);
    const at::Tensor pairs = weights.transpose(1, 2).matmul(parts.pair).transpose(1, 2);
    const at::Tensor joined = at::cat({weights.matmul(parts.values), weights.matmul(qkv[2]), pairs}, 3);
    state.single = state.single + update_(join_(joinHeads(joined)));
    return estimate + norm_(state.single).matmul(step_);
  }

 private:
  std::int64_t heads_;
  PairAttention attention_;
  Linear project_, join_, update_;
  LayerNorm norm_;
  at::Tensor step_, shares_;
};

class Dmss {
 public:
  Dmss(Weights& weights, const std::string& name, const Sizes& sizes, int profiles, std::int64_t outputs)
      : shape_(sizes),
        outputs_(outputs),
        reach_(findArchitecture("dmss").maxLength),
        embedding_(weights, name + "trunk.embedding", shape_.width, profiles),
        pairFactors_(weights, name + "trunk.pair", feature::kOwn, 2 * shape_.pair),
        distances_(weights.add(name + "trunk.distances", {2 * reach_ + 1, shape_.pair}, 1)) {
    for (int i = 0; i < sizes.at("layers"); ++i)
      blocks_.emplace_back(weights, name + "trunk." + std::to_string(i) + ".", shape_);
    for (int i = 0; i < sizes.at("predictor_layers"); ++i) {
      rounds_.emplace_back(weights, name + "head." + std::to_string(i) + ".", shape_, outputs);
    }
  }

  /// [length, batch, outputs]. `conditions` is added to each residue, if defined.
  at::Tensor operator()(const Batch& batch, const at::Tensor& conditions) const {
    std::vector<std::int64_t> offsets;
    for (std::int64_t i = 0; i < batch.length; ++i) {
      for (std::int64_t j = 0; j < batch.length; ++j) offsets.push_back(i - j + reach_);
    }
    const at::Tensor distances =
        distances_.index_select(0, toIndices(offsets, {batch.length * batch.length}, distances_.device()));
    const auto factors = pairFactors_(batch.features.narrow(2, 0, feature::kOwn).transpose(0, 1)).chunk(2, 2);
    DmssState state{embedding_(batch), factors[0].unsqueeze(2) + factors[1].unsqueeze(1) +
                                           distances.view({batch.length, batch.length, -1})};
    if (conditions.defined()) state.single = state.single + conditions;
    for (const PepFormer& block : blocks_) state = block(state);
    at::Tensor estimate = state.single.new_zeros({batch.length, batch.size, outputs_});
    for (const IntensityPredictor& round : rounds_) estimate = round(state, estimate);
    return estimate;
  }

 private:
  DmssShape shape_;
  std::int64_t outputs_, reach_;
  ResidueEmbedding embedding_;
  Linear pairFactors_;
  at::Tensor distances_;
  std::vector<PepFormer> blocks_;
  std::vector<IntensityPredictor> rounds_;
};

IonNetwork dmssIons(Weights& weights, const Sizes& sizes, int profiles) {
  const Dmss network(weights, "ions.", sizes, profiles, std::int64_t{2} * kMaxFragmentCharge);
  const Linear conditions(weights, "ions.trunk.conditions", kConditions, sizes.at("width"));
  return [=](const Batch& batch) {
    const at::Tensor logs = network(batch, conditions(conditionsOf(batch))).narrow(0, 0, batch.length - 1);
    const at::Tensor intensity = logs.clamp(-kDmssMaxLog, kDmssMaxLog).exp();
    return IonOutput{{}, toIonLayout(intensity.view({-1, batch.size, 2, kMaxFragmentCharge}))};
  };
}

ScalarNetwork dmssRetention(Weights& weights, const Sizes& sizes, int profiles) {
  const Dmss network(weights, "rt.", sizes, profiles, 1);
  return [=](const Batch& batch) { return network(batch, {}).sum(0).t() / 10; };
}

}  // namespace
}  // namespace papers

Architecture dmssArchitecture() {
  Architecture result;
  result.name = "dmss";
  result.sizes = {{"width", 256},      {"heads", 8},        {"layers", 4},
                  {"pair_width", 256}, {"outer_width", 16}, {"predictor_layers", 4}};
  result.outputs = {false, true, true};
  result.phosphoLoss = false;
  result.intensityLoss = IntensityLoss::Cosine;
  result.batchSize = 32;
  result.ions = papers::dmssIons;
  result.retention = papers::dmssRetention;
  return result;
}

}  // namespace neurotopp
