/// @file
/// I and L have one mass, so folds, decoys and rivals must count two sequences that differ only in them as one.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace neurotopp {

inline std::string withIsoleucineAsLeucine(std::string_view sequence) {
  std::string folded(sequence);
  std::replace(folded.begin(), folded.end(), 'I', 'L');
  return folded;
}

}  // namespace neurotopp
