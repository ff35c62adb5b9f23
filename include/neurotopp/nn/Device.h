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

/// Sets the number of threads that share out folds, windows and batches. LibTorch and the BLAS library get one each.
void useThreads(int threads);

}  // namespace neurotopp
