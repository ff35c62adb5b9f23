#include "nn/coelution/FastXic.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "nn/coelution/AlphaXic.h"
#include "nn/mixer/Lanes.h"

namespace neurotopp::coelution {
namespace {

using mixer::Lanes;

/// Every width is a multiple of 16.
struct GruStep {
  float* input;  ///< It is overwritten.
  const float* recurrent;
  std::int64_t recurrentStride;
  std::int64_t rows;
  std::int64_t width;
  float* state;
  float* out;  ///< The new state also goes into every second `width` of this.
};

template <int Count>
NEUROTOPP_INLINE void toTanh(typename Lanes<Count>::Floats& x) {
  x += x;
  Lanes<Count>::invertedSigmoid(x);
  x = 2 / x - 1;
}

/// The gates are in LibTorch's order. A loop for each keeps the chains of dependent instructions short.
template <int Count>
NEUROTOPP_INLINE void stepRows(const GruStep s) {
  using Wide = Lanes<Count>;
  const std::int64_t w = s.width;
  for (std::int64_t row = 0; row < s.rows; ++row) {
    float* input = s.input + 3 * w * row;
    const float* recurrent = s.recurrent + s.recurrentStride * row;
    for (std::int64_t i = 0; i < w; i += Count) {
      typename Wide::Floats reset = Wide::at(input + i) + Wide::at(recurrent + i);
      Wide::invertedSigmoid(reset);
      Wide::at(input + 2 * w + i) += Wide::at(recurrent + 2 * w + i) / reset;
    }
    for (std::int64_t i = 0; i < w; i += Count) {
      typename Wide::Floats keep = Wide::at(input + w + i) + Wide::at(recurrent + w + i);
      Wide::invertedSigmoid(keep);
      Wide::at(input + w + i) = 1 / keep;
    }
  }
  for (std::int64_t row = 0; row < s.rows; ++row) {
    const float* input = s.input + 3 * w * row;
    float* state = s.state + w * row;
    for (std::int64_t i = 0; i < w; i += Count) {
      typename Wide::Floats fresh = Wide::at(input + 2 * w + i);
      toTanh<Count>(fresh);
      Wide::at(s.out + 2 * w * row + i) = Wide::at(state + i) =
          fresh + (Wide::at(state + i) - fresh) * Wide::at(input + w + i);
    }
  }
}

NEUROTOPP_VECTORISED void stepGru(const GruStep& step, bool wide) {
  wide ? stepRows<16>(step) : stepRows<8>(step);
}

/// Attention before it is normalised.
NEUROTOPP_VECTORISED void attendRows(const float* keys, const float* query, std::int64_t rows, int width, float* out) {
  constexpr int kCount = 8;
  using Wide = Lanes<kCount>;
  for (std::int64_t row = 0; row < rows; ++row, keys += width) {
    Wide::Floats sums = {};
    for (int i = 0; i < width; i += kCount) {
      Wide::Floats key = Wide::at(keys + i);
      toTanh<kCount>(key);
      sums += Wide::at(query + i) * key;
    }
    out[row] = quickExp(sums[0] + sums[1] + sums[2] + sums[3] + (sums[4] + sums[5] + sums[6] + sums[7]));
  }
}

/// Pools one group's steps, which lie `stride` rows apart, normalises them, and multiplies by `contrast`.
NEUROTOPP_VECTORISED float poolSteps(const float* states, const float* attention, std::int64_t steps,
                                     std::int64_t stride, const float* contrast, int width) {
  constexpr float kNormFloor = 1e-5F;
  float total = 0;
  for (std::int64_t step = 0; step < steps; ++step) total += attention[step * stride];
  thread_local std::vector<float> buffer;
  buffer.assign(width, 0.0F);
  float* pooled = buffer.data();
  for (std::int64_t step = 0; step < steps; ++step) {
    const float weight = attention[step * stride] / total;
    const float* state = states + step * stride * width;
#pragma omp simd
    for (int i = 0; i < width; ++i) pooled[i] += weight * state[i];
  }
  float mean = 0;
#pragma omp simd reduction(+ : mean)
  for (int i = 0; i < width; ++i) mean += pooled[i] / static_cast<float>(width);
  float squares = 0;
  float product = 0;
#pragma omp simd reduction(+ : squares, product)
  for (int i = 0; i < width; ++i) {
    squares += (pooled[i] - mean) * (pooled[i] - mean);
    product += (pooled[i] - mean) * contrast[i];
  }
  return product / std::sqrt(squares / static_cast<float>(width) + kNormFloor);
}

}  // namespace

FastXic::FastXic(const TensorFile& weights)
    : key_(weights.tensors.at("key.weight"), weights.tensors.at("key.bias").values, true),
      query_(weights.tensors.at("query").values) {
  const auto values = [&](const std::string& name) -> const std::vector<float>& {
    return weights.tensors.at(name).values;
  };
  for (const std::string name : {"gru1.forward", "gru1.backward", "gru2.forward", "gru2.backward"}) {
    directions_.push_back({{weights.tensors.at(name + ".weight_ih"), values(name + ".bias_ih"), true},
                           {weights.tensors.at(name + ".weight_hh"), values(name + ".bias_hh"), true}});
  }
  offset_ = values("class.bias")[1] - values("class.bias")[0];
  for (std::size_t i = 0; i < query_.size(); ++i) {
    const float difference = values("class.weight")[query_.size() + i] - values("class.weight")[i];
    contrast_.push_back(difference * values("norm.weight")[i]);
    offset_ += difference * values("norm.bias")[i];
  }
}

void FastXic::runLayer(std::size_t layer, const float* in, std::int64_t steps, std::int64_t groups, float* out) const {
  const std::int64_t gates = directions_[0].fromInput.outputs();
  const std::int64_t width = gates / 3;
  thread_local std::vector<float> memory;
  float* state = roomFor(memory, groups * (width + 2 * gates));
  float* inputs = state + groups * width;
  float* recurrent = inputs + groups * gates;
  const std::int64_t inputWidth = layer == 0 ? kXicPoints : 2 * width;
  for (std::int64_t backward = 0; backward < 2; ++backward) {
    const Direction& direction = directions_[2 * layer + backward];
    std::fill_n(state, groups * width, 0.0F);
    for (std::int64_t turn = 0; turn < steps; ++turn) {
      const std::int64_t row = (backward != 0 ? steps - 1 - turn : turn) * groups;
      direction.fromInput.apply(in + row * inputWidth, groups, inputs);
      // All groups start from the same state.
      direction.fromState.apply(state, turn == 0 ? 1 : groups, recurrent);
      stepGru({inputs, recurrent, turn == 0 ? 0 : gates, groups, width, state, out + (2 * row + backward) * width},
              mixer::hasWideLanes());
    }
  }
}

std::vector<float> FastXic::logOdds(const std::vector<float>& traces, std::int64_t steps, std::int64_t groups) const {
  const int width = key_.outputs();
  const std::int64_t rows = steps * groups;
  thread_local std::vector<float> memory;
  float* first = roomFor(memory, 2 * rows * width);
  float* second = first + rows * width;
  runLayer(0, traces.data(), steps, groups, first);
  runLayer(1, first, steps, groups, second);
  key_.apply(second, rows, first);
  std::vector<float> attention(rows);
  attendRows(first, query_.data(), rows, width, attention.data());
  std::vector<float> odds(groups);
  for (std::int64_t g = 0; g < groups; ++g) {
    odds[g] = offset_ + poolSteps(&second[g * width], &attention[g], steps, groups, contrast_.data(), width);
  }
  return odds;
}

}  // namespace neurotopp::coelution
