/// @file
/// Fast text output for libraries, where the iostream formatters would take longer than the network.
#pragma once

#include <array>
#include <charconv>
#include <string>
#include <string_view>
#include <type_traits>

#include "neurotopp/base/OutputFile.h"

namespace neurotopp {

/// A number with a fixed count of decimals.
struct Fixed {
  double value;
  int decimals;
};

inline Fixed asMz(double value) {
  return {value, 6};
}

/// Appends text, characters, integers and Fixed numbers to `text`.
template <class... Parts>
void append(std::string& text, const Parts&... parts) {
  const auto appendOne = [&text](const auto& part) {
    using Part = std::decay_t<decltype(part)>;
    if constexpr (std::is_same_v<Part, Fixed>) {
      std::array<char, 340> digits;  // The largest double has 309.
      text.append(digits.data(),
                  std::to_chars(digits.begin(), digits.end(), part.value, std::chars_format::fixed, part.decimals).ptr);
    } else if constexpr (std::is_integral_v<Part> && !std::is_same_v<Part, char>) {
      text += std::to_string(part);
    } else {
      text += part;
    }
  };
  (appendOne(parts), ...);
}

/// An OutputFile that is written in large blocks. A failed write throws at the next block.
class TextOutput {
 public:
  explicit TextOutput(const std::string& path) : file_(path) {}

  template <class... Parts>
  void add(const Parts&... parts) {
    append(buffer_, parts...);
    if (buffer_.size() >= kBlockSize) flush();
  }

  /// Writes what is buffered, and gives the file.
  OutputFile& flush() {
    file_.stream().write(buffer_.data(), static_cast<std::streamsize>(buffer_.size())).flush();
    file_.stream();  // Throws if the write failed.
    buffer_.clear();
    return file_;
  }

  void commit() { flush().commit(); }

 private:
  static constexpr std::size_t kBlockSize = 1U << 20U;

  OutputFile file_;
  std::string buffer_;
};

}  // namespace neurotopp
