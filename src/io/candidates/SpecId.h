/// @file
/// The run, scan and charge that search engines pack into a pin's first field.
#pragma once

#include <cstdint>
#include <string_view>

namespace neurotopp {

struct SpecId {
  std::string_view run;       ///< Empty if the field names none.
  std::string_view nativeId;  ///< Empty unless the field holds one.
  std::int64_t scan = -1;
  int charge = 0;
};

/// A form counts only if it holds `scan`, the row's ScanNr. That is -1 if the file has no such column.
SpecId readSpecId(std::string_view text, std::int64_t scan);

}  // namespace neurotopp
