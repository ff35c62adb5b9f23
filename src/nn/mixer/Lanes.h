/// @file
/// Vectors of a stated width, for kernels that keep their sums in registers.
///
/// GCC would compare such floats one lane at a time in a function that is inlined for another instruction set. Without
/// their sign, floats are ordered as their bits are, so these kernels compare integers.
#pragma once

#include <cstdint>

#include "base/Simd.h"
#include "nn/mixer/IntegerProducts.h"

namespace neurotopp::mixer {

/// Adding 1.5 * 2^23 leaves the nearest integer in the lowest bits.
inline constexpr float kRounder = 12582912;

/// It may lie wherever a Value may.
template <class Value, int Count>
struct VectorOf {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attributes from an alias
  typedef Value Type __attribute__((vector_size(sizeof(Value) * Count), aligned(alignof(Value)), may_alias));
};

template <int Count>
struct Lanes {
  using Floats = typename VectorOf<float, Count>::Type;
  using Integers = typename VectorOf<std::int32_t, Count>::Type;
  using Unsigned = typename VectorOf<std::uint32_t, Count>::Type;

  static constexpr std::int32_t kWithoutSign = 0x7FFFFFFF;

  static NEUROTOPP_INLINE const Floats& at(const float* values) { return *reinterpret_cast<const Floats*>(values); }
  static NEUROTOPP_INLINE Floats& at(float* values) { return *reinterpret_cast<Floats*>(values); }

  /// x becomes 1 + e^-x, the inverse of the sigmoid, with a relative error of about 4e-6 and x held within ±64.
  static NEUROTOPP_INLINE void invertedSigmoid(Floats& x) {
    constexpr float kMinusLog2E = -1.44269504F;
    const Integers limit = Integers{} + 0x42800000;
    const auto bits = reinterpret_cast<Integers>(x);
    const Integers size = bits & kWithoutSign;
    const auto held = reinterpret_cast<Floats>((size < limit ? size : limit) | (bits & ~kWithoutSign));
    const Floats whole = held * kMinusLog2E + kRounder;
    const Floats r = held * kMinusLog2E - (whole - kRounder);
    const Floats power = 1 + r * (0.69312419F + r * (0.24024099F + r * (0.05590643F + r * 0.00958285F)));
    x = 1 + reinterpret_cast<Floats>(reinterpret_cast<Unsigned>(power) + (reinterpret_cast<Unsigned>(whole) << 23U));
  }
};

/// True if a register holds 16 floats.
inline bool hasWideLanes(InstructionSet instructions = instructionSets().back()) {
  return instructions >= InstructionSet::Avx512;
}

}  // namespace neurotopp::mixer
