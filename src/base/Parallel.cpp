#include "neurotopp/base/Parallel.h"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "base/LogListener.h"
#include "base/SerialKernels.h"

namespace neurotopp {
namespace {

std::atomic<int> allowedThreads{1};

struct Loop {
  static inline thread_local const Loop* current = nullptr;

  std::size_t count;
  const std::function<void(std::size_t)>& body;
  LogListener* listener = LogListener::current();
  const Loop* outer = current;
  std::atomic<std::size_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure{};
  int helpers = 0;  ///< Guarded by the pool's mutex.

  void work() {
    const Loop* before = std::exchange(current, this);
    for (std::size_t i = next++; i < count && !failed; i = next++) {
      try {
        body(i);
      } catch (...) {
        if (!failed.exchange(true)) failure = std::current_exception();
      }
    }
    current = before;
  }

  bool open() const { return next < count && !failed; }
  bool isInside(const Loop* other) const { return outer == other || (outer != nullptr && outer->isInside(other)); }
};

/// Threads that sleep while there is no work: OpenMP's spin, which on a busy node takes the core from the very thread
/// that they wait for. A loop's caller works too, and idle threads join the newest loop, so loops may nest or overlap.
class Pool {
 public:
  /// It is never destroyed, since its threads may sleep through the end of the process.
  static Pool& instance() {
    static Pool& pool = *new Pool;
    return pool;
  }

  void run(Loop& loop) {
    std::unique_lock lock(mutex_);
    for (; threads_ < threadCount() - 1; ++threads_) std::thread(&Pool::serve, this, threads_).detach();
    loops_.push_back(&loop);
    lock.unlock();
    change_.notify_all();
    loop.work();
    lock.lock();
    loops_.erase(std::find(loops_.begin(), loops_.end(), &loop));
    while (loop.helpers > 0) {
      if (!help(lock, &loop)) change_.wait(lock);
    }
  }

 private:
  /// Works on the newest open loop inside `outer`, or on any if that is null. False if there is none.
  bool help(std::unique_lock<std::mutex>& lock, const Loop* outer) {
    const auto newest = std::find_if(loops_.rbegin(), loops_.rend(),
                                     [&](const Loop* loop) { return loop->open() && loop->isInside(outer); });
    if (newest == loops_.rend()) return false;
    Loop& loop = **newest;
    ++loop.helpers;
    lock.unlock();
    LogListener* own = std::exchange(LogListener::current(), loop.listener);
    loop.work();
    LogListener::current() = own;
    lock.lock();
    if (--loop.helpers == 0) change_.notify_all();
    return true;
  }

  [[noreturn]] void serve(int number) {
    const SerialKernels serial;
    std::unique_lock lock(mutex_);
    for (;;) {
      if (number >= threadCount() - 1 || !help(lock, nullptr)) change_.wait(lock);
    }
  }

  std::mutex mutex_;
  std::condition_variable change_;
  std::vector<Loop*> loops_;
  int threads_ = 0;
};

}  // namespace

SerialKernels::SerialKernels() : before_(omp_get_max_threads()) {
  omp_set_num_threads(1);
}

SerialKernels::~SerialKernels() {
  omp_set_num_threads(before_);
}

int threadCount() {
  return allowedThreads;
}

void setThreadCount(int threads) {
  allowedThreads = std::max(threads, 1);
}

void parallelFor(std::size_t count, const std::function<void(std::size_t)>& body) {
  const SerialKernels serial;
  Loop loop{count, body};
  if (count > 1 && threadCount() > 1) {
    Pool::instance().run(loop);
  } else {
    loop.work();
  }
  if (loop.failure) std::rethrow_exception(loop.failure);
}

}  // namespace neurotopp
