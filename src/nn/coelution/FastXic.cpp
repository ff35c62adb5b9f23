#include "nn/coelution/FastXic.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "base/Simd.h"
#include "nn/coelution/AlphaXic.h"

namespace neurotopp::coelution {
namespace {

NEUROTOPP_INLINE float quickTanh(float x) {
  return 2 * quickSigmoid(2 * x) - 1;
}

/// One step of a GRU, with its gates in LibTorch's order. The new state also goes into every second `width` of `out`.
NEUROTOPP_VECTORISED void stepGru(const float* input, const float* recurrent, std::int64_t rows, int width,
                                  float* state, float* out) {
  const std::int64_t w = width;
  for (std::int64_t row = 0; row < rows; ++row, input += 3 * w, recurrent += 3 * w, state += w, out += 2 * w) {
#pragma omp simd
    for (std::int64_t i = 0; i < w; ++i) {
      const float reset = quickSigmoid(input[i] + recurrent[i]);
      const float keep = quickSigmoid(input[w + i] + recurrent[w + i]);
      const float fresh = quickTanh(input[2 * w + i] + reset * recurrent[2 * w + i]);
      out[i] = state[i] = fresh + keep * (state[i] - fresh);
    }
  }
}

/// Attention before it is normalised.
NEUROTOPP_VECTORISED void attendRows(const float* keys, const float* query, std::int64_t rows, int width, float* out) {
  for (std::int64_t row = 0; row < rows; ++row, keys += width) {
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < width; ++i) sum += query[i] * quickTanh(keys[i]);
    out[row] = quickExp(sum);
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
      direction.fromState.apply(state, groups, recurrent);
      stepGru(inputs, recurrent, groups, static_cast<int>(width), state, out + (2 * row + backward) * width);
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
