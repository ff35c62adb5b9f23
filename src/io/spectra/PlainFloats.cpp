#include "io/spectra/PlainFloats.h"

#include <zlib.h>

#include <cstdint>
#include <cstring>

#include "base/Simd.h"

namespace neurotopp {
namespace {

constexpr std::size_t kHighestZlibRatio = 1032;

/// `bytes` needs room for four more than there are digits.
NEUROTOPP_VECTORISED void decodeDigits(const char* digits, std::size_t count, std::uint8_t* bytes) {
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    const auto c = static_cast<std::uint8_t>(digits[i]);
    const std::uint8_t letter = c >= 'a' ? c - ('a' - 26) : c - 'A';
    const std::uint8_t sign = c == '+' ? 62 : 63;
    bytes[i] = c >= 'A' ? letter : c >= '0' ? static_cast<std::uint8_t>(c + (52 - '0')) : sign;
  }
  __builtin_memset(bytes + count, 0, 4);
  for (std::size_t quad = 0; 4 * quad < count; ++quad) {
    std::uint32_t bits = 0;
    __builtin_memcpy(&bits, bytes + 4 * quad, sizeof bits);
    bits = (bits & 0x003F003FU) << 6U | (bits >> 8U & 0x003F003FU);
    bits = __builtin_bswap32(bits << 20U | (bits >> 16U) << 8U);
    __builtin_memcpy(bytes + 3 * quad, &bits, sizeof bits);
  }
}

template <class Float>
std::vector<double> numbersAt(const std::uint8_t* bytes, std::size_t count) {
  std::vector<double> values(count);
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    Float value = 0;
    std::memcpy(&value, bytes + i * sizeof value, sizeof value);
    values[i] = value;
  }
  return values;
}

}  // namespace

std::optional<std::vector<double>> PlainFloats::decode() const {
  const std::string_view digits = base64.substr(0, base64.find_last_not_of('=') + 1);
  const std::size_t stored = digits.size() * 6 / 8;
  if (__BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ || digits.find('=') != std::string_view::npos) return {};
  const std::size_t unit = doubles ? sizeof(double) : sizeof(float);
  if (count > stored * kHighestZlibRatio / unit) return {};

  std::vector<std::uint8_t> bytes(digits.size() + 4);
  decodeDigits(digits.data(), digits.size(), bytes.data());
  uLongf size = stored;
  if (zlib) {
    size = count * unit;
    std::vector<std::uint8_t> inflated(size);
    if (uncompress(inflated.data(), &size, bytes.data(), stored) != Z_OK) return {};
    bytes = std::move(inflated);
  }
  if (size != count * unit) return {};
  return doubles ? numbersAt<double>(bytes.data(), count) : numbersAt<float>(bytes.data(), count);
}

}  // namespace neurotopp
