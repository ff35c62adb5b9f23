#include "nn/mixer/Dense.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/Simd.h"
#include "nn/mixer/OneDnn.h"

namespace neurotopp::mixer {
namespace {

constexpr float kLargestWeight = 63;
constexpr float kLargestInput = 127;
constexpr int kInputZero = 128;

/// So many rows and their products stay in the first-level cache.
constexpr std::int64_t kRowsAtOnce = IntegerWeights::kRowBlock;

NEUROTOPP_VECTORISED void roundRows(const float* in, std::int64_t rows, int width, std::uint8_t* out, int outStride,
                                    float* scales) {
  for (std::int64_t row = 0; row < rows; ++row) {
    // Without their sign, floats are ordered as their bits are.
    std::int32_t largest = 0;
#pragma omp simd simdlen(16) reduction(max : largest)
    for (int i = 0; i < width; ++i) {
      std::int32_t bits = 0;
      __builtin_memcpy(&bits, in + row * width + i, sizeof bits);
      bits &= 0x7FFFFFFF;
      largest = bits > largest ? bits : largest;
    }
    __builtin_memcpy(scales + row, &largest, sizeof largest);
  }
  for (std::int64_t row = 0; row < rows; ++row, in += width, out += outStride) {
    const float largest = scales[row] < 1e-20F ? 1e-20F : scales[row];
    const float factor = kLargestInput / largest;
    scales[row] = largest * (1 / kLargestInput);
#pragma omp simd
    for (int i = 0; i < width; ++i)
      out[i] = static_cast<std::uint8_t>(static_cast<int>(in[i] * factor + (kInputZero + 0.5F)));
  }
}

struct Rescaling {
  const float* rowScales;
  const float* columnScales;
  const std::int32_t* zeroProducts;
  const float* bias;
};

NEUROTOPP_VECTORISED void rescaleRows(const std::int32_t* products, std::int64_t rows, int stride, int width,
                                      Rescaling by, bool add, float* out) {
  for (std::int64_t row = 0; row < rows; ++row, products += stride, out += width) {
    const float rowScale = by.rowScales[row];
    const auto value = [&](int i) __attribute__((always_inline)) {
      return static_cast<float>(products[i] - by.zeroProducts[i]) * rowScale * by.columnScales[i] + by.bias[i];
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

NEUROTOPP_VECTORISED void addToRows(const float* bias, std::int64_t rows, int width, float* out) {
  for (std::int64_t row = 0; row < rows; ++row, out += width) {
#pragma omp simd
    for (int i = 0; i < width; ++i) out[i] += bias[i];
  }
}

}  // namespace

bool int8IsFaster() {
  return instructionSets().back() != InstructionSet::Plain;
}

Dense::Dense(const StoredTensor& weight, std::vector<float> bias, bool int8)
    : outputs_(static_cast<int>(weight.shape[0])), inputs_(static_cast<int>(weight.shape[1])), bias_(std::move(bias)) {
  bias_.resize(outputs_);
  weight_.resize(int8 ? 0 : weight.values.size());
  std::vector<std::int8_t> rounded;
  for (std::size_t o = 0; o < bias_.size(); ++o) {
    const float* row = &weight.values[o * inputs_];
    float largest = 1e-20F;
    for (int i = 0; i < inputs_; ++i) largest = std::max(largest, std::abs(row[i]));
    scales_.push_back(largest / kLargestWeight);
    zeroProducts_.push_back(0);
    for (int i = 0; i < inputs_; ++i) {
      if (int8) {
        rounded.push_back(static_cast<std::int8_t>(std::lround(row[i] / scales_[o])));
        zeroProducts_[o] += kInputZero * rounded.back();
      } else {
        weight_[i * bias_.size() + o] = row[i];
      }
    }
  }
  if (int8) rounded_ = IntegerWeights(rounded, outputs_, inputs_);
}

void Dense::apply(const float* in, std::int64_t rows, float* out, bool add) const {
  if (weight_.empty()) return applyInIntegers(in, rows, out, add);
  static const auto multiply = NEUROTOPP_ONEDNN(dnnl_sgemm);
  requireSuccess(multiply('N', 'N', rows, outputs_, inputs_, 1, in, inputs_, weight_.data(), outputs_, add ? 1 : 0, out,
                          outputs_));
  addToRows(bias_.data(), rows, outputs_, out);
}

void Dense::applyInIntegers(const float* in, std::int64_t rows, float* out, bool add) const {
  thread_local std::vector<std::uint8_t> inputMemory;
  thread_local std::vector<std::int32_t> productMemory;
  std::uint8_t* inputs = roomFor(inputMemory, kRowsAtOnce * rounded_.inputStride());
  std::int32_t* products = roomFor(productMemory, kRowsAtOnce * rounded_.productStride());
  std::array<float, kRowsAtOnce> rowScales{};
  const InstructionSet instructions = instructionSets().back();
  for (std::int64_t first = 0; first < rows; first += kRowsAtOnce) {
    const std::int64_t count = std::min(kRowsAtOnce, rows - first);
    roundRows(in + first * inputs_, count, inputs_, inputs, rounded_.inputStride(), rowScales.data());
    rounded_.multiply(instructions, inputs, count, products);
    rescaleRows(products, count, rounded_.productStride(), outputs_,
                {rowScales.data(), scales_.data(), zeroProducts_.data(), bias_.data()}, add, out + first * outputs_);
  }
}

}  // namespace neurotopp::mixer
