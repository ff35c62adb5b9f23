/// @file
/// The encodings of number arrays in mzML (Martens et al., MCP 2011), mzXML and sqMass.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace neurotopp {

/// A longer array is refused. A whole timsTOF frame has a few million values.
inline constexpr std::size_t kMaxArrayBytes = std::size_t{1} << 30U;

enum class Numpress { None, Linear, Pic, Slof };

struct BinaryArray {
  /// A position is an m/z or a time. Pairs alternate positions and intensities.
  enum class Role { Other, Position, Intensity, Mobility, Pairs };

  Role role = Role::Other;
  std::string data;
  bool base64 = true;
  bool zlib = false;
  Numpress numpress = Numpress::None;
  bool wide = true;  ///< 64 bits a value, or 32.
  bool integer = false;
  bool bigEndian = false;
  double scale = 1;
};

/// Throws Error with the cause, but not the place. Thread-safe.
std::vector<float> decodeArray(const BinaryArray& array);

/// MS-Numpress (Teleman et al., MCP 2014), through OpenMS. Throws Error for damaged data.
std::vector<double> decodeNumpress(std::string_view bytes, Numpress method);

}  // namespace neurotopp
