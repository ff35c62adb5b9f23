#include "nn/mixer/Rounding.h"

#include <cmath>

#include "nn/mixer/Lanes.h"

namespace neurotopp::mixer {
namespace {

constexpr float kLargestInput = 127;
constexpr int kBlockRows = IntegerWeights::kRowBlock;

struct Rounding {
  const float* in;
  std::int64_t rows;
  int width;
  float longestHalf;
  int zero;
  std::uint8_t* out;
  std::int64_t outStride;
};

struct RowSizes {
  std::int32_t largest[kBlockRows];  ///< The bits of a float.
  float halves[2][kBlockRows];       ///< Sums of squares.
};

template <int Count>
NEUROTOPP_INLINE void measureRow(const float* in, int width, std::int64_t row, RowSizes& sizes) {
  using Wide = Lanes<Count>;
  typename Wide::Integers most = {};
  typename Wide::Floats sums = {};
  int i = 0;
  for (; i + Count <= width; i += Count) {
    const typename Wide::Floats values = Wide::at(in + i);
    const auto bits = reinterpret_cast<typename Wide::Integers>(values) & Wide::kWithoutSign;
    most = bits > most ? bits : most;
    sums += values * values;
  }
  Lanes<4>::Integers mostParts[Count / 4];
  Lanes<4>::Floats sumParts[Count / 4];
  __builtin_memcpy(mostParts, &most, sizeof most);
  __builtin_memcpy(sumParts, &sums, sizeof sums);
  Lanes<4>::Integers m = mostParts[0];
  Lanes<4>::Floats s = sumParts[0];
#pragma GCC unroll 4
  for (int part = 1; part < Count / 4; ++part) {
    const Lanes<4>::Integers other = mostParts[part];
    m = other > m ? other : m;
    s += sumParts[part];
  }
  const auto larger = [](std::int32_t a, std::int32_t b) __attribute__((always_inline)) {
    return a > b ? a : b;
  };
  sizes.largest[row] = larger(larger(m[0], m[1]), larger(m[2], m[3]));
  sizes.halves[0][row] = s[0] + s[1];
  sizes.halves[1][row] = s[2] + s[3];
  for (; i < width; ++i) {
    std::int32_t bits = 0;
    __builtin_memcpy(&bits, in + i, sizeof bits);
    sizes.largest[row] = larger(sizes.largest[row], bits & Wide::kWithoutSign);
    sizes.halves[i / 2 % 2][row] += in[i] * in[i];
  }
}

template <int Count>
NEUROTOPP_INLINE void roundValues(const float* in, float factor, int zero, std::uint8_t* out) {
  using Wide = Lanes<Count>;
  const typename Wide::Floats shifted = Wide::at(in) * factor + (kRounder + static_cast<float>(zero));
  // In one step, GCC would narrow each lane by itself.
  using Shorts = typename VectorOf<std::uint16_t, Count>::Type;
  using Bytes = typename VectorOf<std::uint8_t, Count>::Type;
  const Shorts shorts = __builtin_convertvector(reinterpret_cast<typename Wide::Unsigned>(shifted), Shorts);
  *reinterpret_cast<Bytes*>(out) = __builtin_convertvector(shorts, Bytes);
}

template <int Count>
NEUROTOPP_INLINE void roundBlock(const Rounding job, RoundedRows& result) {
  RowSizes sizes = {};
  for (std::int64_t row = 0; row < job.rows; ++row) measureRow<Count>(job.in + row * job.width, job.width, row, sizes);
  float largest[kBlockRows];
  __builtin_memcpy(largest, sizes.largest, sizeof largest);
  float factors[kBlockRows];
#pragma omp simd
  for (int row = 0; row < kBlockRows; ++row) {
    const float first = sizes.halves[0][row];
    const float second = sizes.halves[1][row];
    const float byValue = largest[row] * (1 / kLargestInput) + 1e-18F;
    const float byLength = __builtin_sqrtf(first > second ? first : second) / job.longestHalf;
    result.scales[row] = byValue > byLength ? byValue : byLength;
    result.squares[row] = first + second;
    factors[row] = 1 / result.scales[row];
  }
  for (std::int64_t row = 0; row < job.rows; ++row) {
    const float* in = job.in + row * job.width;
    std::uint8_t* out = job.out + row * job.outStride;
    const float factor = factors[row];
    int i = 0;
    for (; i + Count <= job.width; i += Count) roundValues<Count>(in + i, factor, job.zero, out + i);
    for (; i < job.width; ++i) roundValues<1>(in + i, factor, job.zero, out + i);
  }
}

NEUROTOPP_VECTORISED void roundWithLanes(const Rounding& job, bool wide, RoundedRows& result) {
  wide ? roundBlock<16>(job, result) : roundBlock<8>(job, result);
}

}  // namespace

// NOLINTNEXTLINE(readability-non-const-parameter): it is written through the job
RoundedRows roundRows(const float* in, std::int64_t rows, const IntegerWeights& weights, InstructionSet instructions,
                      std::uint8_t* out) {
  // Rounding adds up to 0.5 to each value of a half.
  const float longestHalf = weights.longestInputHalf() - 0.5F * std::sqrt(static_cast<float>(weights.inputs()) / 2 + 2);
  RoundedRows result;
  roundWithLanes({in, rows, weights.inputs(), longestHalf, inputZero(instructions), out, weights.inputStride()},
                 hasWideLanes(instructions), result);
  return result;
}

}  // namespace neurotopp::mixer
