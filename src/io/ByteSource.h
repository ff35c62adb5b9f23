/// @file
/// The bytes of a file, through gzip or bzip2 if it is compressed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

struct gzFile_s;

namespace neurotopp {

/// Throws the Error that fits if `path` is missing, unreadable, a folder or empty.
void requireReadable(const std::string& path);

class ByteSource {
 public:
  explicit ByteSource(std::string path);
  ByteSource(const ByteSource&) = delete;
  ByteSource& operator=(const ByteSource&) = delete;
  ~ByteSource();

  /// Appends up to `count` bytes and returns how many; 0 at the end. Throws Error for a damaged or cut-off archive.
  std::size_t appendTo(std::string& buffer, std::size_t count);

  std::size_t read(char* buffer, std::size_t count);

  bool compressed() const;
  /// How far the file on disk has been read.
  std::uint64_t offset() const;
  std::uint64_t size() const;
  const std::string& path() const { return path_; }

 private:
  class Bzip2;
  std::size_t readGzip(char* buffer, std::size_t count);

  std::string path_;
  gzFile_s* file_ = nullptr;
  std::unique_ptr<Bzip2> bzip2_;  ///< Null unless the file is in that format.
};

}  // namespace neurotopp
