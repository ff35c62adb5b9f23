#include "nn/mixer/Dense.h"

#include <algorithm>
#include <cmath>

#include "base/Simd.h"
#include "nn/mixer/Layout.h"
#include "nn/mixer/Rounding.h"
#include "nn/mixer/RowKernels.h"

namespace neurotopp::mixer {
namespace {

constexpr float kLargestWeight = 63;

/// So many rows and their products stay in the first-level cache.
constexpr std::int64_t kRowsAtOnce = IntegerWeights::kRowBlock;

struct Rescaling {
  const float* rowScales;
  const float* columnScales;
  const float* bias;
};

NEUROTOPP_VECTORISED void rescaleRows(const std::int32_t* products, std::int64_t rows, int stride, int width,
                                      Rescaling by, bool add, float* out) {
  for (std::int64_t row = 0; row < rows; ++row, products += stride, out += width) {
    const float rowScale = by.rowScales[row];
    const auto value = [&](int i) __attribute__((always_inline)) {
      return static_cast<float>(products[i]) * rowScale * by.columnScales[i] + by.bias[i];
    };
    if (add) {  // NOLINT(bugprone-branch-clone): the check does not see into OpenMP loops
#pragma omp simd
      for (int i = 0; i < width; ++i) out[i] += value(i);
    } else {
#pragma omp simd
      for (int i = 0; i < width; ++i) out[i] = value(i);
    }
  }
}

/// Rows that differ by a factor round to the same bytes, so only their scales need to be normalised.
NEUROTOPP_VECTORISED void normaliseScales(RoundedRows& rows, int width) {
#pragma omp simd
  for (std::int64_t row = 0; row < kRowsAtOnce; ++row) rows.scales[row] *= normalisingFactor(rows.squares[row], width);
}

}  // namespace

bool int8IsFaster() {
  return instructionSets().back() != InstructionSet::Plain;
}

Dense::Dense(const StoredTensor& weight, std::vector<float> bias, bool int8)
    : outputs_(static_cast<int>(weight.shape[0])), inputs_(static_cast<int>(weight.shape[1])), bias_(std::move(bias)) {
  bias_.resize(outputs_);
  if (!int8) {
    exact_ = FloatWeights(weight.values, bias_, inputs_);
    return;
  }
  std::vector<std::int8_t> rounded;
  for (std::size_t o = 0; o < bias_.size(); ++o) {
    const float* row = &weight.values[o * inputs_];
    float largest = 1e-20F;
    for (int i = 0; i < inputs_; ++i) largest = std::max(largest, std::abs(row[i]));
    const auto half = static_cast<float>(IntegerWeights::longerHalf(row, inputs_));
    scales_.push_back(std::max(largest / kLargestWeight, half / IntegerWeights::longestWeightHalf(inputs_)));
    for (int i = 0; i < inputs_; ++i) rounded.push_back(static_cast<std::int8_t>(std::lround(row[i] / scales_[o])));
  }
  rounded_ = IntegerWeights(rounded, outputs_, inputs_);
}

void Dense::apply(const float* in, std::int64_t rows, float* out, bool add) const {
  if (scales_.empty()) return exact_.multiply(in, rows, out, add);
  applyInIntegers(in, rows, false, out, add);
}

void Dense::applyNormalised(const float* in, std::int64_t rows, float* out) const {
  if (!scales_.empty()) return applyInIntegers(in, rows, true, out, false);
  thread_local std::vector<float> memory;
  float* normalised = roomFor(memory, rows * inputs_);
  normaliseRows(in, rows, inputs_, normalised);
  exact_.multiply(normalised, rows, out, false);
}

void Dense::applyInIntegers(const float* in, std::int64_t rows, bool normalise, float* out, bool add) const {
  thread_local std::vector<std::uint8_t> inputMemory;
  thread_local std::vector<std::int32_t> productMemory;
  std::uint8_t* inputs = roomFor(inputMemory, kRowsAtOnce * rounded_.inputStride());
  std::int32_t* products = roomFor(productMemory, kRowsAtOnce * rounded_.productStride());
  const InstructionSet instructions = instructionSets().back();
  for (std::int64_t first = 0; first < rows; first += kRowsAtOnce) {
    const std::int64_t count = std::min(kRowsAtOnce, rows - first);
    RoundedRows block = roundRows(in + first * inputs_, count, rounded_, instructions, inputs);
    if (normalise) normaliseScales(block, inputs_);
    rounded_.multiply(instructions, inputs, count, products);
    rescaleRows(products, count, rounded_.productStride(), outputs_, {block.scales, scales_.data(), bias_.data()}, add,
                out + first * outputs_);
  }
}

}  // namespace neurotopp::mixer
