#include "io/ByteSource.h"

#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "neurotopp/base/Error.h"

namespace neurotopp {

void requireReadable(const std::string& path) {
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0 || ::access(path.c_str(), R_OK) != 0) {
    const int cause = errno;
    throw Error(cause == ENOENT ? Failure::InputNotFound : Failure::InputNotReadable,
                "Cannot read '" + path + "': " + std::strerror(cause) + ". Check the path and its permissions.");
  }
  if (!S_ISREG(status.st_mode)) {
    throw Error(Failure::InputNotReadable, "'" + path + "' is a folder or a pipe. Give a regular file.");
  }
  if (status.st_size == 0) {
    throw Error(Failure::InputEmpty, "'" + path + "' is empty. Check the step that wrote it.");
  }
}

ByteSource::ByteSource(std::string path) : path_(std::move(path)) {
  requireReadable(path_);
  file_ = gzopen(path_.c_str(), "rbe");
  if (file_ == nullptr) throw Error(Failure::InputNotReadable, "Cannot open '" + path_ + "': " + std::strerror(errno));
  gzbuffer(file_, 1U << 15U);
}

ByteSource::~ByteSource() {
  gzclose(file_);
}

std::size_t ByteSource::appendTo(std::string& buffer, std::size_t count) {
  const std::size_t before = buffer.size();
  buffer.resize(before + count);
  buffer.resize(before + read(buffer.data() + before, count));
  return buffer.size() - before;
}

std::size_t ByteSource::read(char* buffer, std::size_t count) {
  const int read = gzread(file_, buffer, static_cast<unsigned>(count));
  int status = Z_OK;
  gzerror(file_, &status);
  if (status == Z_ERRNO) throw Error(Failure::InputNotReadable, "Cannot read '" + path_ + "': " + std::strerror(errno));
  if (read < 0 || status != Z_OK) {
    throw Error(Failure::InputCorrupt, "'" + path_ + "' is a " + (status == Z_BUF_ERROR ? "cut-off" : "damaged") +
                                           " gzip file, near byte " + std::to_string(offset()) +
                                           ". Copy or compress it again.");
  }
  return read;
}

bool ByteSource::compressed() const {
  return gzdirect(file_) == 0;
}

std::uint64_t ByteSource::size() const {
  struct stat status {};
  return ::stat(path_.c_str(), &status) == 0 ? status.st_size : 0;
}

std::uint64_t ByteSource::offset() const {
  return gzoffset(file_);
}

}  // namespace neurotopp
