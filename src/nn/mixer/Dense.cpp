#include "nn/mixer/Dense.h"

#include <algorithm>
#include <cmath>

#include "nn/mixer/OneDnn.h"
#include "nn/mixer/Simd.h"

namespace neurotopp::mixer {
namespace {

constexpr float kLargestWeight = 63;
constexpr float kLargestInput = 127;
constexpr int kInputZero = 128;

NEUROTOPP_VECTORISED void roundRows(const float* in, std::int64_t rows, int width, std::uint8_t* out, float* scales) {
  for (std::int64_t row = 0; row < rows; ++row, in += width, out += width) {
    float largest = 1e-20F;
#pragma omp simd reduction(max : largest)
    for (int i = 0; i < width; ++i) largest = __builtin_fabsf(in[i]) > largest ? __builtin_fabsf(in[i]) : largest;
    scales[row] = largest / kLargestInput;
    const float factor = kLargestInput / largest;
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

NEUROTOPP_VECTORISED void rescaleRows(const std::int32_t* products, std::int64_t rows, int width, Rescaling by,
                                      bool add, float* out) {
  for (std::int64_t row = 0; row < rows; ++row, products += width, out += width) {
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
  return processorHas(dnnl_cpu_isa_avx2);
}

Dense::Dense(const StoredTensor& weight, std::vector<float> bias, bool int8)
    : outputs_(static_cast<int>(weight.shape[0])), inputs_(static_cast<int>(weight.shape[1])), bias_(std::move(bias)) {
  bias_.resize(outputs_);
  weight_.resize(int8 ? 0 : weight.values.size());
  rounded_.resize(int8 ? weight.values.size() : 0);
  for (std::size_t o = 0; o < bias_.size(); ++o) {
    const float* row = &weight.values[o * inputs_];
    float largest = 1e-20F;
    for (int i = 0; i < inputs_; ++i) largest = std::max(largest, std::abs(row[i]));
    scales_.push_back(largest / kLargestWeight);
    zeroProducts_.push_back(0);
    for (int i = 0; i < inputs_; ++i) {
      const std::size_t at = i * bias_.size() + o;
      if (int8) {
        rounded_[at] = static_cast<std::int8_t>(std::lround(row[i] / scales_[o]));
        zeroProducts_[o] += kInputZero * rounded_[at];
      } else {
        weight_[at] = row[i];
      }
    }
  }
}

void Dense::apply(const float* in, std::int64_t rows, float* out, bool add) const {
  static const auto multiplyFloats = NEUROTOPP_ONEDNN(dnnl_sgemm);
  static const auto multiplyIntegers = NEUROTOPP_ONEDNN(dnnl_gemm_u8s8s32);
  if (rounded_.empty()) {
    requireSuccess(multiplyFloats('N', 'N', rows, outputs_, inputs_, 1, in, inputs_, weight_.data(), outputs_,
                                  add ? 1 : 0, out, outputs_));
    addToRows(bias_.data(), rows, outputs_, out);
    return;
  }
  thread_local std::vector<std::uint8_t> inputs;
  thread_local std::vector<float> rowScales;
  thread_local std::vector<std::int32_t> products;
  roundRows(in, rows, inputs_, roomFor(inputs, rows * inputs_), roomFor(rowScales, rows));
  const std::int32_t noOffset = 0;
  requireSuccess(multiplyIntegers('N', 'N', 'F', rows, outputs_, inputs_, 1, inputs.data(), inputs_, 0, rounded_.data(),
                                  outputs_, 0, 0, roomFor(products, rows * outputs_), outputs_, &noOffset));
  rescaleRows(products.data(), rows, outputs_, {rowScales.data(), scales_.data(), zeroProducts_.data(), bias_.data()},
              add, out);
}

}  // namespace neurotopp::mixer
