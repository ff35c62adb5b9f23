/// @file
/// The usual kind of mzML array, decoded in less than half the time that OpenMS 2.6 takes.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace neurotopp {

struct PlainFloats {
  std::string_view base64;  ///< Of letters, digits, '+', '/' and '=' alone.
  bool doubles = false;
  bool zlib = false;
  std::size_t count = 0;

  /// Empty unless the text holds exactly `count` little-endian numbers.
  std::optional<std::vector<double>> decode() const;
};

}  // namespace neurotopp
