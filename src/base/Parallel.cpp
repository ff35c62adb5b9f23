#include "neurotopp/base/Parallel.h"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "base/LogListener.h"
#include "base/SerialKernels.h"

namespace neurotopp {
namespace {

std::atomic<int> allowedThreads{1};

struct Loop {
  std::size_t count;
  const std::function<void(std::size_t)>& body;
  LogListener* listener = LogListener::current();
  std::atomic<std::size_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure{};
  int helpers = 0;  ///< Guarded by the pool's mutex.

  void work() {
    for (std::size_t i = next++; i < count && !failed; i = next++) {
      try {
        body(i);
      } catch (...) {
        if (!failed.exchange(true)) failure = std::current_exception();
      }
    }
  }

  bool open() const { return next < count && !failed; }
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
    work_.notify_all();
    loop.work();
    lock.lock();
    loops_.erase(std::find(loops_.begin(), loops_.end(), &loop));
    done_.wait(lock, [&] { return loop.helpers == 0; });
  }

 private:
  [[noreturn]] void serve(int number) {
    const SerialKernels serial;
    std::unique_lock lock(mutex_);
    for (;;) {
      const auto newest = std::find_if(loops_.rbegin(), loops_.rend(), [](const Loop* loop) { return loop->open(); });
      if (newest == loops_.rend() || number >= threadCount() - 1) {
        work_.wait(lock);
        continue;
      }
      Loop& loop = **newest;
      ++loop.helpers;
      lock.unlock();
      LogListener::current() = loop.listener;
      loop.work();
      lock.lock();
      if (--loop.helpers == 0) done_.notify_all();
    }
  }

  std::mutex mutex_;
  std::condition_variable work_;
  std::condition_variable done_;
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
