/// @file
/// Where networks run, and on how many threads.
#pragma once

#include <string>

namespace neurotopp {

struct Device {
  int gpu = -1;  ///< The CUDA device's number; -1 for the CPU.

  bool isGpu() const { return gpu >= 0; }
};

/// Resolves `auto`, `cpu`, `cuda` or `cuda:N`, and logs what `auto` chose. Throws Error for a GPU that is not there.
Device selectDevice(const std::string& name);

/// Sets the size of every thread pool: ours, LibTorch's, OpenMP's and the BLAS library's.
void useThreads(int threads);

}  // namespace neurotopp
