#include "io/spectra/BinaryArray.h"

#include <libdeflate.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <memory>

#include "base/Text.h"
#include "neurotopp/base/Error.h"

namespace neurotopp {
namespace {

constexpr std::uint8_t kNotBase64 = 0xFF;

constexpr std::array<std::uint8_t, 256> kSextets = [] {
  constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::array<std::uint8_t, 256> sextets{};
  for (auto& sextet : sextets) sextet = kNotBase64;
  for (std::size_t i = 0; i < alphabet.size(); ++i)
    sextets[static_cast<unsigned char>(alphabet[i])] = static_cast<std::uint8_t>(i);
  return sextets;
}();

std::string_view decodeBase64(std::string_view text, std::string& buffer) {
  buffer.resize(std::max(buffer.size(), text.size()));
  char* out = buffer.data();
  const auto sextet = [&](std::size_t i) -> unsigned { return kSextets[static_cast<unsigned char>(text[i])]; };
  std::size_t i = 0;
  for (; i + 4 <= text.size(); i += 4) {
    const unsigned a = sextet(i), b = sextet(i + 1), c = sextet(i + 2), d = sextet(i + 3);
    if ((a | b | c | d) == kNotBase64) break;
    const unsigned bits = a << 18U | b << 12U | c << 6U | d;
    *out++ = static_cast<char>(bits >> 16U);
    *out++ = static_cast<char>(bits >> 8U);
    *out++ = static_cast<char>(bits);
  }
  // The slow way takes the end, and text with line breaks.
  for (unsigned bits = 0, count = 0; i < text.size(); ++i) {
    if (text[i] == '=' || isSpace(text[i])) continue;
    if (sextet(i) == kNotBase64) throw Error(Failure::InputCorrupt, "its base64 data are damaged");
    bits = (bits & 0xFFU) << 6U | sextet(i);
    count += 6;
    if (count < 8) continue;
    count -= 8;
    *out++ = static_cast<char>(bits >> count);
  }
  return {buffer.data(), static_cast<std::size_t>(out - buffer.data())};
}

std::string_view inflateArray(std::string_view bytes, std::string& buffer) {
  thread_local const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> inflater(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!inflater) throw std::bad_alloc();
  for (std::size_t room = std::max(buffer.size(), 8 * bytes.size());; room *= 2) {
    buffer.resize(std::min(room, kMaxArrayBytes));
    std::size_t size = 0;
    const auto result =
        libdeflate_zlib_decompress(inflater.get(), bytes.data(), bytes.size(), buffer.data(), buffer.size(), &size);
    if (result == LIBDEFLATE_SUCCESS) return {buffer.data(), size};
    if (result != LIBDEFLATE_INSUFFICIENT_SPACE) throw Error(Failure::InputCorrupt, "its zlib data are damaged");
    if (room >= kMaxArrayBytes) throw Error(Failure::InputCorrupt, "an array is larger than the limit of 1 GB");
  }
}

template <class Number>
std::vector<float> readValues(std::string_view bytes, bool bigEndian) {
  if (bytes.size() % sizeof(Number) != 0) throw Error(Failure::InputCorrupt, "an array ends inside a number");
  std::vector<float> values(bytes.size() / sizeof(Number));
  const bool swap = bigEndian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const char* source = bytes.data() + i * sizeof(Number);
    Number value{};
    if (swap) {
      std::reverse_copy(source, source + sizeof value, reinterpret_cast<char*>(&value));
    } else {
      std::memcpy(&value, source, sizeof value);
    }
    values[i] = static_cast<float>(value);
  }
  return values;
}

}  // namespace

std::vector<float> decodeArray(const BinaryArray& array) {
  thread_local std::string decoded;
  thread_local std::string inflated;
  std::string_view bytes = array.base64 ? decodeBase64(array.data, decoded) : array.data;
  if (array.zlib && !bytes.empty()) bytes = inflateArray(bytes, inflated);
  std::vector<float> values;
  if (bytes.empty()) return values;
  if (array.numpress != Numpress::None) {
    const std::vector<double> exact = decodeNumpress(bytes, array.numpress);
    values.assign(exact.begin(), exact.end());
  } else if (array.integer) {
    values = array.wide ? readValues<std::int64_t>(bytes, array.bigEndian)
                        : readValues<std::int32_t>(bytes, array.bigEndian);
  } else {
    values = array.wide ? readValues<double>(bytes, array.bigEndian) : readValues<float>(bytes, array.bigEndian);
  }
  if (array.scale != 1) {
    for (float& value : values) value = static_cast<float>(value * array.scale);
  }
  return values;
}

}  // namespace neurotopp
