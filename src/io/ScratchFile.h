/// @file
/// Room for data that need not fit in memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace neurotopp {

/// Bytes that are appended by one thread, and then read by any. Up to `memoryBytes` never reach the disk. More go
/// to a file in TMPDIR that has no name, and so outlives no process.
class ScratchFile {
 public:
  explicit ScratchFile(std::size_t memoryBytes = std::size_t{32} << 20U) : memoryBytes_(memoryBytes) {}
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile();

  std::uint64_t size() const { return onDisk_ + tail_.size(); }

  template <class Value = float>
  void append(const std::vector<Value>& values) {
    appendBytes(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Value));
  }

  /// Reads `count` values at `offset`, and moves it behind them.
  template <class Value = float>
  std::vector<Value> take(std::uint64_t& offset, std::size_t count) const {
    std::vector<Value> values(count);
    takeBytes(offset, count * sizeof(Value), reinterpret_cast<char*>(values.data()));
    return values;
  }

 private:
  void appendBytes(const char* bytes, std::size_t count);
  void takeBytes(std::uint64_t& offset, std::size_t count, char* target) const;
  void spill();

  std::size_t memoryBytes_;
  std::string tail_;
  std::uint64_t onDisk_ = 0;
  int descriptor_ = -1;
};

}  // namespace neurotopp
