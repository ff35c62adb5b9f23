#include "neurotopp/base/Log.h"

#include <algorithm>
#include <cstdarg>
#include <cstdio>
#include <iostream>
#include <utility>

#include "base/LogListener.h"

namespace neurotopp {
namespace {

constexpr std::chrono::seconds kProgressInterval{5};

struct Logger {
  std::mutex mutex;
  LogSink sink = [](LogLevel level, const std::string& message) {
    if (level == LogLevel::Warning) {
      std::cerr << "Warning: " << message << std::endl;
    } else {
      std::cout << message << std::endl;
    }
  };
};

Logger& logger() {
  static Logger instance;
  return instance;
}

void emit(LogLevel level, const std::string& message) {
  const std::lock_guard lock(logger().mutex);
  if (level == LogLevel::Warning && LogListener::current() != nullptr) LogListener::current()->hear(message);
  logger().sink(level, message);
}

}  // namespace

LogListener*& LogListener::current() {
  thread_local LogListener* listener = nullptr;
  return listener;
}

LogSink setLogSink(LogSink sink) {
  const std::lock_guard lock(logger().mutex);
  return std::exchange(logger().sink, std::move(sink));
}

void logInfo(const std::string& message) {
  emit(LogLevel::Info, message);
}

void logWarning(const std::string& message) {
  emit(LogLevel::Warning, message);
}

std::string format(const char* pattern, ...) {
  va_list arguments;
  va_start(arguments, pattern);
  const int size = std::vsnprintf(nullptr, 0, pattern, arguments);
  va_end(arguments);
  std::string text(std::max(size, 0), '\0');
  va_start(arguments, pattern);
  std::vsnprintf(text.data(), text.size() + 1, pattern, arguments);
  va_end(arguments);
  return text;
}

Progress::Progress(std::string label, std::size_t total)
    : label_(std::move(label)), total_(total), lastReport_(std::chrono::steady_clock::now()) {
  emit(LogLevel::Progress, label_ + " ...");
}

void Progress::advance(std::size_t steps) {
  const std::lock_guard lock(mutex_);
  done_ += steps;
  const auto now = std::chrono::steady_clock::now();
  if (now - lastReport_ < kProgressInterval) return;
  lastReport_ = now;
  emit(LogLevel::Progress, total_ == 0 ? format("%s: %zu", label_.c_str(), done_)
                                       : format("%s: %zu %%", label_.c_str(), 100 * std::min(done_, total_) / total_));
}

}  // namespace neurotopp
