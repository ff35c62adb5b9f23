/// @file
/// A hash that is the same on every platform, for splits and folds that must be reproducible.
#pragma once

#include <cstdint>
#include <string_view>

namespace neurotopp {

/// FNV-1a with the SplitMix64 finaliser.
inline std::uint64_t stableHash(std::string_view text, std::uint64_t seed = 0) {
  std::uint64_t hash = 0xcbf29ce484222325ULL ^ (seed * 0x9e3779b97f4a7c15ULL);
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3ULL;
  hash = (hash ^ (hash >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  hash = (hash ^ (hash >> 27U)) * 0x94d049bb133111ebULL;
  return hash ^ (hash >> 31U);
}

}  // namespace neurotopp
