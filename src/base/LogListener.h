/// @file
/// Hears the warnings of one job, while other jobs run in the same process.
#pragma once

#include <string>
#include <vector>

namespace neurotopp {

/// While it lives, it notes the warnings of the thread that made it and of that thread's parallel loops. They are still
/// logged. It must end on that thread.
class LogListener {
 public:
  LogListener() : outer_(current()) { current() = this; }
  LogListener(const LogListener&) = delete;
  LogListener& operator=(const LogListener&) = delete;
  ~LogListener() { current() = outer_; }

  const std::vector<std::string>& warnings() const { return warnings_; }

  /// This thread's innermost listener; null if it has none.
  static LogListener*& current();

  /// For the log, which calls it under its lock.
  void hear(const std::string& warning) {
    for (LogListener* listener = this; listener != nullptr; listener = listener->outer_) {
      listener->warnings_.push_back(warning);
    }
  }

 private:
  LogListener* outer_;
  std::vector<std::string> warnings_;
};

}  // namespace neurotopp
