#include "neurotopp/base/Parallel.h"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>

namespace neurotopp {
namespace {
std::atomic<int> allowedThreads{1};
}

int threadCount() {
  return allowedThreads;
}

void setThreadCount(int threads) {
  allowedThreads = std::max(threads, 1);
  omp_set_num_threads(allowedThreads);
}

void parallelFor(std::size_t count, const std::function<void(std::size_t)>& body) {
  std::exception_ptr failure;
  std::atomic<bool> failed{false};
#pragma omp parallel for schedule(dynamic) num_threads(threadCount()) if (count > 1)
  for (std::size_t i = 0; i < count; ++i) {
    if (failed) continue;
    try {
      body(i);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace neurotopp
