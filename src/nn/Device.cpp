#include "neurotopp/nn/Device.h"

#include <ATen/Parallel.h>
#include <ATen/detail/CUDAHooksInterface.h>
#include <dlfcn.h>
#include <malloc.h>
#include <omp.h>
#include <unistd.h>

#include <charconv>

#include "base/SerialKernels.h"
#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"
#include "neurotopp/base/Parallel.h"
#include "nn/GpuCheck.h"
#include "nn/KernelThreads.h"

namespace neurotopp {
namespace {

int gpuCount() {
  const auto& cuda = at::detail::getCUDAHooks();
  return cuda.hasCUDA() ? static_cast<int>(cuda.getNumGPUs()) : 0;
}

/// By default glibc returns each freed tensor to the kernel, and the next one then pays for its page faults.
void keepFreedMemory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
#endif
}

}  // namespace

Device selectDevice(const std::string& name) {
  if (name == "cpu") return {};
  if (name == "auto") {
    if (gpuCount() > 0) return checkedGpu({0});
    logInfo("Device: cpu ('auto' found no usable GPU).");
    return {};
  }
  int number = name == "cuda" ? 0 : -1;
  if (name.rfind("cuda:", 0) == 0) {
    const char* end = name.data() + name.size();
    if (std::from_chars(name.data() + name.find(':') + 1, end, number).ptr != end) number = -1;
  }
  if (number < 0) {
    throw Error(Failure::IllegalParameters, "Unknown device '" + name + "'. Use auto, cpu, cuda or cuda:N.");
  }
  const int count = gpuCount();
  if (count == 0) {
    throw Error(Failure::IllegalParameters,
                "The device '" + name +
                    "' was asked for, but no GPU is usable: there is none, its driver is missing, or NeuroTOPP was "
                    "built against a LibTorch without CUDA. Use -device cpu or -device auto.");
  }
  if (number >= count) {
    throw Error(Failure::IllegalParameters, format("There is no GPU %d; the last is cuda:%d.", number, count - 1));
  }
  return {number};
}

void useKernelThreads(int threads) {
  // LibTorch's call throws in a container without /proc, on behalf of a pool that only its mobile kernels use.
  if (access("/proc/cpuinfo", R_OK) == 0) {
    at::set_num_threads(threads);
  } else {
    omp_set_num_threads(threads);
  }
  // OpenBLAS's pthread build has a pool of its own, which LibTorch does not know.
  if (void* setter = dlsym(RTLD_DEFAULT, "openblas_set_num_threads")) reinterpret_cast<void (*)(int)>(setter)(threads);
}

void useThreads(int threads) {
  keepFreedMemory();
  const SerialKernels callersOwn;  // The next call also sets this thread's OpenMP count.
  useKernelThreads(1);
  setThreadCount(threads);
}

}  // namespace neurotopp
