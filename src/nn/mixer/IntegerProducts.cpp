#include "nn/mixer/IntegerProducts.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <limits>

#ifdef __x86_64__
#include <cpuid.h>
#include <immintrin.h>
#include <sys/syscall.h>
#include <unistd.h>
#endif

namespace neurotopp::mixer {
namespace {

constexpr std::int64_t kPanel = 16;  // Outputs in one Quads.
constexpr std::int64_t kPanelsAtOnce = 3;
constexpr std::int64_t kTileBytes = 64;
/// With more inputs, sums of 16 bits would cost too much precision.
constexpr int kNarrow = 160;
constexpr float kLargestShortSum = std::numeric_limits<std::int16_t>::max();
constexpr int kInputZero = inputZero(InstructionSet::Plain);
constexpr float kUnlimited = std::numeric_limits<float>::infinity();

/// How a kernel adds the products of four inputs to a sum.
enum class Sums { Short, Long, Vnni };

struct Product {
  const std::uint8_t* in;
  std::int64_t rows;
  std::int64_t inputStride;
  const IntegerWeights::Quads* weights;
  std::int64_t quads;  ///< Those of a panel that are not padding.
  const std::int32_t* starts;
  const std::uint16_t* halfStarts;
  std::int32_t* out;
  std::int64_t outputs;

  const IntegerWeights::Quads* at(std::int64_t output, std::int64_t quad) const {
    return weights + output / kPanel * (inputStride / 4) + quad;
  }
  const void* startOf(std::int64_t output, Sums sums) const {
    return sums == Sums::Short ? static_cast<const void*>(halfStarts + 2 * output) : starts + output;
  }
  std::int32_t fourInputs(std::int64_t row, std::int64_t quad) const {
    std::int32_t four = 0;
    std::memcpy(&four, in + row * inputStride + 4 * quad, sizeof four);
    return four;
  }
};

void multiplyPlainly(const Product p) {
  for (std::int64_t row = 0; row < p.rows; ++row) {
    for (std::int64_t output = 0; output < p.outputs; ++output) {
      std::int32_t sum = p.starts[output];
      for (std::int64_t i = 0; i < 4 * p.quads; ++i) {
        sum += p.in[row * p.inputStride + i] * p.at(output, i / 4)->values[output % kPanel][i % 4];
      }
      p.out[row * p.outputs + output] = sum;
    }
  }
}

#ifdef __x86_64__
// NOLINTBEGIN(portability-simd-intrinsics)

template <Sums Kind>
__attribute__((target("avx2"))) void multiplyWithAvx2(const Product p) {
  constexpr int kRows = 4;
  using Sum = std::conditional_t<Kind == Sums::Short, __v16hu, __v8si>;
  const __m256i ones = _mm256_set1_epi16(1);
  for (std::int64_t output = 0; output < p.outputs; output += kPanel) {
    const auto* weights = reinterpret_cast<const __m256i*>(p.at(output, 0));
    const auto* starts = static_cast<const __m256i*>(p.startOf(output, Kind));
    for (std::int64_t row = 0; row < p.rows; row += kRows) {
      Sum sums[kRows * 2];
#pragma GCC unroll 8
      for (int i = 0; i < kRows * 2; ++i) sums[i] = reinterpret_cast<Sum>(_mm256_loadu_si256(starts + i % 2));
      for (std::int64_t quad = 0; quad < p.quads; ++quad) {
#pragma GCC unroll 8
        for (int i = 0; i < kRows * 2; ++i) {
          const __m256i in = _mm256_set1_epi32(p.fourInputs(row + i / 2, quad));
          const __m256i pairs = _mm256_maddubs_epi16(in, weights[2 * quad + i % 2]);
          sums[i] += reinterpret_cast<Sum>(Kind == Sums::Short ? pairs : _mm256_madd_epi16(pairs, ones));
        }
      }
#pragma GCC unroll 8
      for (int i = 0; i < kRows * 2; ++i) {
        const auto sum = reinterpret_cast<__m256i>(sums[i]);
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(p.out + (row + i / 2) * p.outputs + output) + i % 2,
                            Kind == Sums::Short ? _mm256_madd_epi16(sum, ones) : sum);
      }
    }
  }
}

template <Sums Kind>
__attribute__((target("avx512bw"))) void multiplyWithAvx512(const Product p) {
  constexpr int kRows = 8;
  using Sum = std::conditional_t<Kind == Sums::Short, __v32hu, __v16si>;
  const __m512i ones = _mm512_set1_epi16(1);
  const std::int64_t panelStride = p.inputStride / 4;
  for (std::int64_t output = 0; output < p.outputs; output += kPanelsAtOnce * kPanel) {
    const auto* weights = reinterpret_cast<const __m512i*>(p.at(output, 0));
    const auto* starts = static_cast<const __m512i*>(p.startOf(output, Kind));
    for (std::int64_t row = 0; row < p.rows; row += kRows) {
      Sum sums[kRows * kPanelsAtOnce];
#pragma GCC unroll 24
      for (int i = 0; i < kRows * kPanelsAtOnce; ++i)
        sums[i] = reinterpret_cast<Sum>(_mm512_loadu_si512(starts + i % kPanelsAtOnce));
      for (std::int64_t quad = 0; quad < p.quads; ++quad) {
#pragma GCC unroll 24
        for (int i = 0; i < kRows * kPanelsAtOnce; ++i) {
          const __m512i in = _mm512_set1_epi32(p.fourInputs(row + i / kPanelsAtOnce, quad));
          const __m512i weight = weights[i % kPanelsAtOnce * panelStride + quad];
          Sum sum = sums[i];
          if constexpr (Kind == Sums::Vnni) {
            // Not an intrinsic, since the other instances must be compiled without VNNI.
            asm("vpdpbusd %2, %1, %0" : "+v"(sum) : "v"(in), "v"(weight));
          } else {
            const __m512i pairs = _mm512_maddubs_epi16(in, weight);
            sum += reinterpret_cast<Sum>(Kind == Sums::Short ? pairs : _mm512_madd_epi16(pairs, ones));
          }
          sums[i] = sum;
        }
      }
#pragma GCC unroll 24
      for (int i = 0; i < kRows * kPanelsAtOnce; ++i) {
        const auto sum = reinterpret_cast<__m512i>(sums[i]);
        _mm512_storeu_si512(p.out + (row + i / kPanelsAtOnce) * p.outputs + output + i % kPanelsAtOnce * kPanel,
                            Kind == Sums::Short ? _mm512_madd_epi16(sum, ones) : sum);
      }
    }
  }
}

struct alignas(64) TileShapes {
  std::uint8_t palette = 1;
  std::uint8_t reserved[15] = {};
  std::uint16_t bytes[16] = {64, 64, 64, 64, 64, 64, 64, 64};
  std::uint8_t rows[16] = {16, 16, 16, 16, 16, 16, 16, 16};
};

/// Tiles 0 to 2 hold sums, 3 inputs, and 4 to 6 weights.
__attribute__((target("amx-tile,amx-int8"))) void multiplyWithAmx(const Product p) {
  static constexpr TileShapes kShapes;
  _tile_loadconfig(&kShapes);
  for (std::int64_t row = 0; row < p.rows; row += IntegerWeights::kRowBlock) {
    for (std::int64_t output = 0; output < p.outputs; output += kPanelsAtOnce * kPanel) {
      _tile_zero(0);
      _tile_zero(1);
      _tile_zero(2);
      for (std::int64_t quad = 0; quad < p.quads; quad += kTileBytes / 4) {
        _tile_loadd(3, p.in + row * p.inputStride + 4 * quad, p.inputStride);
        _tile_loadd(4, p.at(output, quad), kTileBytes);
        _tile_loadd(5, p.at(output + kPanel, quad), kTileBytes);
        _tile_loadd(6, p.at(output + 2 * kPanel, quad), kTileBytes);
        _tile_dpbssd(0, 3, 4);
        _tile_dpbssd(1, 3, 5);
        _tile_dpbssd(2, 3, 6);
      }
      std::int32_t* out = p.out + row * p.outputs + output;
      _tile_stored(0, out, 4 * p.outputs);
      _tile_stored(1, out + kPanel, 4 * p.outputs);
      _tile_stored(2, out + 2 * kPanel, 4 * p.outputs);
    }
  }
  _tile_release();
}

// NOLINTEND(portability-simd-intrinsics)

/// Linux gives a process the tile registers only on request.
bool mayUseAmx() {
  constexpr unsigned kTilesAndInt8 = 3U << 24U;
  constexpr int kRequestPermission = 0x1023;
  constexpr int kTileData = 18;
  unsigned unused = 0;
  unsigned features = 0;
  return __get_cpuid_count(7, 0, &unused, &unused, &unused, &features) != 0 &&
         (features & kTilesAndInt8) == kTilesAndInt8 && syscall(SYS_arch_prctl, kRequestPermission, kTileData) == 0;
}
#endif

int roundedUp(int value, std::int64_t step) {
  return static_cast<int>((value + step - 1) / step * step);
}

std::vector<InstructionSet> supportedSets() {
  std::vector<InstructionSet> found = {InstructionSet::Plain};
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) found.push_back(InstructionSet::Avx2);
  if (!__builtin_cpu_supports("avx512bw")) return found;
  found.push_back(InstructionSet::Avx512);
  if (__builtin_cpu_supports("avx512vnni")) found.push_back(InstructionSet::Vnni);
  if (mayUseAmx()) found.push_back(InstructionSet::Amx);
#endif
  return found;
}

}  // namespace

const std::vector<InstructionSet>& instructionSets() {
  static const std::vector<InstructionSet> sets = [] {
    std::vector<InstructionSet> found;
    const char* highest = std::getenv("NEUROTOPP_INSTRUCTIONS");  // NOLINT(concurrency-mt-unsafe): we set none
    for (const InstructionSet set : supportedSets()) {
      found.push_back(set);
      if (highest != nullptr && nameOf(set) == highest) break;
    }
    return found;
  }();
  return sets;
}

std::string nameOf(InstructionSet instructions) {
  return std::array{"no vector instructions", "AVX2", "AVX-512", "VNNI", "AMX"}.at(static_cast<int>(instructions));
}

float IntegerWeights::longestWeightHalf(int inputs) {
  return inputs > kNarrow ? kUnlimited : std::sqrt(kLargestShortSum);
}

double IntegerWeights::longerHalf(const float* values, int count) {
  std::array<double, 2> squares{};
  for (int i = 0; i < count; ++i) squares.at(i / 2 % 2) += static_cast<double>(values[i]) * values[i];
  return std::sqrt(std::max(squares[0], squares[1]));
}

IntegerWeights::IntegerWeights(const std::vector<std::int8_t>& values, int outputs, int inputs)
    : inputs_(inputs),
      inputStride_(roundedUp(inputs, kTileBytes)),
      productStride_(roundedUp(outputs, kPanelsAtOnce * kPanel)),
      quads_(productStride_ / kPanel * (inputStride_ / 4)),
      starts_(productStride_),
      halfStarts_(2 * starts_.size()) {
  double longest = 1;
  for (std::int64_t output = 0; output < outputs; ++output) {
    const std::int8_t* row = &values[output * inputs];
    for (int i = 0; i < inputs; ++i) {
      quads_[output / kPanel * (inputStride_ / 4) + i / 4].values[output % kPanel][i % 4] = row[i];
      starts_[output] -= kInputZero * row[i];
      halfStarts_[2 * output + i / 2 % 2] -= kInputZero * row[i];
    }
    longest = std::max(longest, longerHalf(std::vector<float>(row, row + inputs).data(), inputs));
  }
  longestInputHalf_ = inputs > kNarrow ? kUnlimited : static_cast<float>(kLargestShortSum / longest);
}

void IntegerWeights::multiply([[maybe_unused]] InstructionSet instructions, const std::uint8_t* in, std::int64_t rows,
                              std::int32_t* products) const {
  const Product product{
      in,       rows,          inputStride_, quads_.data(), (inputs_ + 3) / 4, starts_.data(), halfStarts_.data(),
      products, productStride_};
#ifdef __x86_64__
  const bool narrow = inputs_ <= kNarrow;
  if (instructions == InstructionSet::Amx) return multiplyWithAmx(product);
  if (instructions == InstructionSet::Vnni) return multiplyWithAvx512<Sums::Vnni>(product);
  if (instructions == InstructionSet::Avx512)
    return narrow ? multiplyWithAvx512<Sums::Short>(product) : multiplyWithAvx512<Sums::Long>(product);
  if (instructions == InstructionSet::Avx2)
    return narrow ? multiplyWithAvx2<Sums::Short>(product) : multiplyWithAvx2<Sums::Long>(product);
#endif
  multiplyPlainly(product);
}

}  // namespace neurotopp::mixer
