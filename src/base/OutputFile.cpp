#include "neurotopp/base/OutputFile.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <random>
#include <utility>

#include "neurotopp/base/Error.h"
#include "neurotopp/base/Log.h"

namespace neurotopp {
namespace {

[[noreturn]] void failToWrite(const std::string& path, int cause) {
  throw Error(Failure::CannotWrite, "Cannot write '" + path + "': " + std::strerror(cause) +
                                        ". Check that its folder exists, is writable and has room.");
}

}  // namespace

OutputFile::OutputFile(std::string destination) : destination_(std::move(destination)) {
  const std::filesystem::path path(destination_);
  temporary_ = path.parent_path() / (format(".partial-%08x", std::random_device()()) + path.extension().string());
  const int descriptor = ::open(temporary_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
  if (descriptor < 0) failToWrite(destination_, errno);
  ::close(descriptor);
}

OutputFile::~OutputFile() {
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

std::ostream& OutputFile::stream() {
  if (!stream_.is_open()) stream_.open(temporary_, std::ios::binary);
  if (!stream_) failToWrite(destination_, errno);
  return stream_;
}

void OutputFile::commit() {
  if (stream_.is_open()) stream_.close();
  if (!stream_) failToWrite(destination_, errno);
  const int descriptor = ::open(temporary_.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) failToWrite(destination_, errno);
  const int cause = ::fsync(descriptor) == 0 ? 0 : errno;
  ::close(descriptor);
  if (cause != 0) failToWrite(destination_, cause);
  if (::rename(temporary_.c_str(), destination_.c_str()) != 0) failToWrite(destination_, errno);
  temporary_.clear();
}

}  // namespace neurotopp
