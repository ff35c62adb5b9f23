#include "io/ScratchFile.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "neurotopp/base/Error.h"

namespace neurotopp {
namespace {

constexpr std::size_t kBytesInCache = std::size_t{1} << 19U;

std::string scratchFolder() {
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/tmp";
}

[[noreturn]] void failInScratch() {
  const std::string cause = std::strerror(errno);
  throw Error(Failure::CannotWrite, "Cannot keep temporary data in '" + scratchFolder() + "': " + cause +
                                        ". Set TMPDIR to a writable folder with room for 8 bytes a peak.");
}

}  // namespace

ScratchFile::~ScratchFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void ScratchFile::appendBytes(const char* bytes, std::size_t count) {
  if (!tail_.empty() && tail_.size() + count > memoryBytes_) spill();
  tail_.append(bytes, count);
}

void ScratchFile::spill() {
  if (descriptor_ < 0) {
    std::string path = scratchFolder() + "/neurotopp-XXXXXX";
    descriptor_ = ::mkstemp(path.data());
    if (descriptor_ < 0) failInScratch();
    ::unlink(path.c_str());
    memoryBytes_ = std::min(memoryBytes_, kBytesInCache);
  }
  for (std::size_t done = 0; done < tail_.size();) {
    const ssize_t written = ::write(descriptor_, tail_.data() + done, tail_.size() - done);
    if (written < 0 && errno != EINTR) failInScratch();
    done += std::max<ssize_t>(written, 0);
  }
  onDisk_ += tail_.size();
  tail_.clear();
  if (tail_.capacity() > 4 * kBytesInCache) tail_.shrink_to_fit();
}

void ScratchFile::takeBytes(std::uint64_t& offset, std::size_t count, char* target) const {
  for (const std::uint64_t end = offset + count; offset < end;) {
    std::size_t done = 0;
    if (offset >= onDisk_) {
      done = tail_.copy(target, end - offset, offset - onDisk_);
    } else {
      const ssize_t read = ::pread(descriptor_, target, std::min(end, onDisk_) - offset, static_cast<off_t>(offset));
      if (read < 0 && errno == EINTR) continue;
      done = std::max<ssize_t>(read, 0);
    }
    if (done == 0) failInScratch();
    target += done;
    offset += done;
  }
}

}  // namespace neurotopp
