/// @file
/// Parallel loops over many small steps, and over a few different jobs.
#pragma once

#include <algorithm>
#include <vector>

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

/// Does several jobs side by side, as far as there are threads.
inline void inParallel(const std::vector<std::function<void()>>& jobs) {
  parallelFor(jobs.size(), [&](std::size_t job) { jobs[job](); });
}

}  // namespace neurotopp
