/// @file
/// Arithmetic that the compiler can vectorise.
#pragma once

#include <cstdint>
#include <vector>

/// Compiles a function once for each instruction set, and picks one when the program starts. Jamming two turns of
/// an outer loop would leave the inner one scalar.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__)
#define NEUROTOPP_VECTORISED                                                   \
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), \
                 optimize("O3", "no-trapping-math", "no-math-errno", "no-loop-unroll-and-jam")))
#else
#define NEUROTOPP_VECTORISED
#endif

#define NEUROTOPP_INLINE inline __attribute__((always_inline))

namespace neurotopp {

/// Grows a buffer that is kept between calls, and never shrinks it. The room begins with a cache line.
template <class Value>
Value* roomFor(std::vector<Value>& buffer, std::size_t size) {
  constexpr std::size_t kCacheLine = 64;
  if (buffer.size() < size + kCacheLine) buffer.resize(size + kCacheLine);
  return buffer.data() + -reinterpret_cast<std::uintptr_t>(buffer.data()) % kCacheLine / sizeof(Value);
}

NEUROTOPP_INLINE float within(float x, float limit) {
  x = x < -limit ? -limit : x;
  return x > limit ? limit : x;
}

/// e^x with a relative error of about 4e-6, and x held within ±80.
NEUROTOPP_INLINE float quickExp(float x) {
  const float exponent = within(x, 80) * 1.44269504F;
  const auto biased = static_cast<std::int32_t>(exponent + 127.5F);
  const float r = (exponent - static_cast<float>(biased - 127)) * 0.693147181F;
  const std::int32_t bits = biased << 23;
  float power = 0;
  __builtin_memcpy(&power, &bits, sizeof power);
  return power * (1 + r * (1 + r * (0.5F + r * (1 / 6.0F + r * (1 / 24.0F + r * (1 / 120.0F))))));
}

NEUROTOPP_INLINE float quickSigmoid(float x) {
  return 1 / (1 + quickExp(-x));
}

}  // namespace neurotopp
