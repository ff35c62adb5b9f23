#include "nn/coelution/FastNetwork.h"

#include <string>

#include "base/Simd.h"

namespace neurotopp::coelution {
namespace {

constexpr std::size_t kSlotsAtOnce = 4;
static_assert(kNetworkIons % kSlotsAtOnce == 0);

constexpr std::int64_t padded(std::int64_t outputs) {
  return (outputs + 15) / 16 * 16;
}

std::vector<float> layerOf(const TensorFile& weights, const std::string& name) {
  const StoredTensor& weight = weights.tensors.at(name + ".weight");
  const std::int64_t outputs = weight.shape[0];
  const std::int64_t inputs = weight.shape[1];
  std::vector<float> layer = weights.tensors.at(name + ".bias").values;
  layer.resize((inputs + 1) * padded(outputs));
  for (std::int64_t o = 0; o < outputs; ++o) {
    for (std::int64_t i = 0; i < inputs; ++i) layer[(i + 1) * padded(outputs) + o] = weight.values[o * inputs + i];
  }
  return layer;
}

/// For `Rows` rows at once, whose sums stay in registers.
template <std::int64_t Inputs, std::int64_t Outputs, std::int64_t Rows = 1>
NEUROTOPP_INLINE void applyLayer(const float* layer, const float* in, std::int64_t inStride, float* out) {
  constexpr std::int64_t kWidth = padded(Outputs);
  float sums[Rows][kWidth];
  for (auto& row : sums) __builtin_memcpy(row, layer, sizeof row);
  for (std::int64_t i = 0; i < Inputs; ++i) {
    layer += kWidth;
#pragma GCC unroll 4
    for (std::int64_t row = 0; row < Rows; ++row) {
#pragma omp simd
      for (std::int64_t o = 0; o < kWidth; ++o) sums[row][o] += in[row * inStride + i] * layer[o];
    }
  }
  __builtin_memcpy(out, sums, sizeof sums);
}

NEUROTOPP_INLINE float rectified(float x) {
  return x > 0 ? x : 0;
}

NEUROTOPP_VECTORISED float logOddsOf(const float* const (&layers)[6], const NetworkInput& input) {
  constexpr std::int64_t kRow = padded(kIonWidth);
  constexpr std::int64_t kPooled = kIonWidth + kGroupInputs;
  const auto [ion, context, ionInContext, head, hidden, output] = layers;
  std::size_t slots = kNetworkIons;
  while (slots > 0 && input.ions[slots - 1][0] == 0) --slots;

  float alone[kNetworkIons][kRow];
  for (std::size_t s = 0; s < slots; s += kSlotsAtOnce)
    applyLayer<kIonInputs, kIonWidth, kSlotsAtOnce>(ion, input.ions[s], kIonInputs, alone[s]);
  float summary[kIonWidth + kPooled] = {};
  float* pooled = summary + kIonWidth;
  for (std::size_t s = 0; s < slots; ++s) {
    for (std::int64_t o = 0; o < kRow; ++o) alone[s][o] = rectified(alone[s][o]);
    for (std::int64_t o = 0; o < kIonWidth; ++o) pooled[o] += alone[s][o] * (input.ions[s][0] * kPoolScale);
  }
  __builtin_memcpy(pooled + kIonWidth, input.group, sizeof input.group);

  float shared[kRow];
  applyLayer<kPooled, kIonWidth>(context, pooled, 0, shared);
  for (std::size_t s = 0; s < slots; s += kSlotsAtOnce) {
    float together[kSlotsAtOnce][kRow];
    applyLayer<kIonWidth, kIonWidth, kSlotsAtOnce>(ionInContext, alone[s], kRow, together[0]);
    for (std::size_t row = 0; row < kSlotsAtOnce && s + row < slots; ++row) {
      const float share = input.ions[s + row][0] * kPoolScale;
      for (std::int64_t o = 0; o < kIonWidth; ++o) summary[o] += rectified(together[row][o] + shared[o]) * share;
    }
  }
  float first[kHeadWidth];
  float second[kHeadWidth];
  applyLayer<kIonWidth + kPooled, kHeadWidth>(head, summary, 0, first);
  for (float& value : first) value = rectified(value);
  applyLayer<kHeadWidth, kHeadWidth>(hidden, first, 0, second);
  for (std::int64_t o = 0; o < kHeadWidth; ++o) first[o] += rectified(second[o]);
  applyLayer<kHeadWidth, 1>(output, first, 0, second);
  return second[0];
}

}  // namespace

FastNetwork::FastNetwork(const TensorFile& weights) {
  for (const char* name : {"ion", "context", "ion_in_context", "head", "hidden", "output"})
    layers_.push_back(layerOf(weights, name));
}

float FastNetwork::operator()(const NetworkInput& input) const {
  const auto at = [&](std::size_t layer) { return layers_[layer].data(); };
  return logOddsOf({at(0), at(1), at(2), at(3), at(4), at(5)}, input);
}

}  // namespace neurotopp::coelution
