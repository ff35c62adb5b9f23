#include "base/Text.h"

namespace neurotopp {
namespace {

/// The bytes of the printable character that `text` starts with; 0 if there is none.
std::size_t printableBytes(std::string_view text) {
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(text[i]); };
  const unsigned first = byte(0);
  if (first < 0x80) return first >= ' ' && first != 0x7F ? 1 : 0;
  const std::size_t size = first < 0xC2 || first > 0xF4 ? 0 : first < 0xE0 ? 2 : first < 0xF0 ? 3 : 4;
  for (std::size_t i = 1; i < size; ++i) {
    if (i == text.size() || (byte(i) & 0xC0U) != 0x80) return 0;
  }
  return size;
}

}  // namespace

std::string inQuotes(std::string_view text) {
  constexpr std::size_t limit = 80;
  std::string result = "'";
  while (!text.empty() && result.size() <= limit) {
    const std::size_t size = printableBytes(text);
    result += size == 0 ? "?" : text.substr(0, size);
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return result + (text.empty() ? "'" : "...'");
}

}  // namespace neurotopp
