/// @file
/// The threads inside one operation of LibTorch or the BLAS library.
#pragma once

#include "neurotopp/base/Parallel.h"

namespace neurotopp {

void useKernelThreads(int threads);

/// Kernels run on one thread, except while this lives: a long training has no coarser work to share out.
struct SharedKernels {
  SharedKernels() { useKernelThreads(threadCount()); }
  SharedKernels(const SharedKernels&) = delete;
  SharedKernels& operator=(const SharedKernels&) = delete;
  ~SharedKernels() { useKernelThreads(1); }
};

}  // namespace neurotopp
