/// @file
/// Loops over the threads that `-threads` allows.
#pragma once

#include <cstddef>
#include <functional>

namespace neurotopp {

/// The number of threads that the library may use. nn/Device.h sets it, together with LibTorch's pools.
int threadCount();
void setThreadCount(int threads);

/// Calls `body(i)` for every i below `count`, in no fixed order. The first exception is rethrown after the loop.
void parallelFor(std::size_t count, const std::function<void(std::size_t)>& body);

}  // namespace neurotopp
