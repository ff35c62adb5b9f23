/// @file
/// Messages and progress. All of it is thread-safe.
#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <mutex>
#include <string>

namespace neurotopp {

enum class LogLevel { Info, Warning, Progress };
using LogSink = std::function<void(LogLevel, const std::string&)>;

/// Sends all later messages to `sink`, and returns the sink before it. The first one prints to the console.
LogSink setLogSink(LogSink sink);
void logInfo(const std::string& message);
void logWarning(const std::string& message);

/// printf into a string.
std::string format(const char* pattern, ...) __attribute__((format(printf, 1, 2)));

/// Reports a step when it starts, and then every few seconds. A total of 0 means that the total is unknown.
class Progress {
 public:
  Progress(std::string label, std::size_t total);
  void advance(std::size_t steps = 1);

 private:
  std::string label_;
  std::size_t total_;
  std::size_t done_ = 0;
  std::chrono::steady_clock::time_point lastReport_;
  std::mutex mutex_;
};

}  // namespace neurotopp
