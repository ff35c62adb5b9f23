#include "nn/mixer/FloatProducts.h"

#include "nn/mixer/Lanes.h"

namespace neurotopp::mixer {
namespace {

constexpr int kPanelOutputs = 16;
constexpr int kFloatRows = 8;

/// Up to kFloatRows rows. The last stands in for those that are missing.
struct RowBlock {
  const float* in[kFloatRows];
  std::int64_t rows;
  int inputs;
  int outputs;
  const FloatWeights::Panel* panels;
  int* used;  ///< The inputs that are not zero in all rows. It has room for a number for each input.
  int usedCount;
  float* out;
  bool add;
};

template <int Count>
NEUROTOPP_INLINE void multiplyBlock(const RowBlock& block) {
  using Floats = typename Lanes<Count>::Floats;
  for (int output = 0; output < block.outputs; output += Count) {
    const FloatWeights::Panel* panel = block.panels + std::int64_t{output} / kPanelOutputs * (block.inputs + 1);
    const int lane = output % kPanelOutputs;
    Floats sums[kFloatRows];
#pragma GCC unroll 8
    for (Floats& sum : sums) sum = Lanes<Count>::at(panel[block.inputs].values + lane);
    for (int k = 0; k < block.usedCount; ++k) {
      const int input = block.used[k];
      const Floats weight = Lanes<Count>::at(panel[input].values + lane);
#pragma GCC unroll 8
      for (int row = 0; row < kFloatRows; ++row) sums[row] += weight * block.in[row][input];
    }
    float results[kFloatRows][Count];
#pragma GCC unroll 8
    for (int row = 0; row < kFloatRows; ++row) Lanes<Count>::at(results[row]) = sums[row];
    float* out = block.out + output;
    for (std::int64_t row = 0; row < block.rows; ++row, out += block.outputs) {
      if (output + Count <= block.outputs) {
        if (block.add) Lanes<Count>::at(results[row]) += Lanes<Count>::at(out);
        Lanes<Count>::at(out) = Lanes<Count>::at(results[row]);
      } else {
        for (int i = 0; i < block.outputs - output; ++i) out[i] = results[row][i] + (block.add ? out[i] : 0);
      }
    }
  }
}

NEUROTOPP_VECTORISED void multiplyRows(RowBlock block, const float* in, bool wide) {
  int* used = block.used;
  const std::int64_t rows = block.rows;
  for (std::int64_t first = 0; first < rows; first += kFloatRows) {
    block.rows = rows - first < kFloatRows ? rows - first : kFloatRows;
    for (std::int64_t row = 0; row < kFloatRows; ++row)
      block.in[row] = in + (first + (row < block.rows ? row : block.rows - 1)) * block.inputs;
    const int inputs = block.inputs;
#pragma omp simd simdlen(16)
    for (int i = 0; i < inputs; ++i) {
      int any = 0;
#pragma GCC unroll 8
      for (const float* row : block.in) any |= static_cast<int>(row[i] != 0);
      used[i] = any;
    }
    int count = 0;
    for (int i = 0; i < inputs; ++i) {
      const int any = used[i];
      used[count] = i;
      count += any;
    }
    block.usedCount = count;
    wide ? multiplyBlock<16>(block) : multiplyBlock<8>(block);
    block.out += block.rows * block.outputs;
  }
}

}  // namespace

FloatWeights::FloatWeights(const std::vector<float>& values, const std::vector<float>& bias, int inputs)
    : inputs_(inputs),
      outputs_(static_cast<int>(bias.size())),
      panels_((bias.size() + kPanelOutputs - 1) / kPanelOutputs * (inputs + 1)) {
  for (std::size_t output = 0; output < bias.size(); ++output) {
    Panel* panel = &panels_[output / kPanelOutputs * (inputs + 1)];
    for (int i = 0; i < inputs; ++i) panel[i].values[output % kPanelOutputs] = values[output * inputs + i];
    panel[inputs].values[output % kPanelOutputs] = bias[output];
  }
}

// NOLINTNEXTLINE(readability-non-const-parameter): it is written through the block
void FloatWeights::multiply(const float* in, std::int64_t rows, float* out, bool add) const {
  thread_local std::vector<int> memory;
  multiplyRows({{}, rows, inputs_, outputs_, panels_.data(), roomFor(memory, inputs_), 0, out, add}, in,
               hasWideLanes());
}

}  // namespace neurotopp::mixer
