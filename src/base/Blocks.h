/// @file
/// Parallel loops over many small steps.
#pragma once

#include <algorithm>

#include "neurotopp/base/Parallel.h"

namespace neurotopp {

/// As parallelFor, but a thread takes some hundreds of steps at a time.
template <class Body>
void parallelInBlocks(std::size_t count, const Body& body) {
  constexpr std::size_t kBlock = 256;
  parallelFor((count + kBlock - 1) / kBlock, [&](std::size_t block) {
    for (std::size_t i = block * kBlock; i < std::min(count, (block + 1) * kBlock); ++i) body(i);
  });
}

}  // namespace neurotopp
