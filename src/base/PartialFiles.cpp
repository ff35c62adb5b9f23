#include "base/PartialFiles.h"

#include <unistd.h>

#include <array>
#include <atomic>
#include <climits>
#include <csignal>
#include <mutex>

namespace neurotopp {
namespace {

/// Fixed storage, because a handler may neither lock nor follow a pointer that another thread frees.
struct PartialFile {
  std::atomic<bool> listed{false};
  std::array<char, PATH_MAX> path{};
};

std::array<PartialFile, 16> partialFiles;
std::mutex partialFilesMutex;

void removeAndEnd(int signal) {
  for (const PartialFile& file : partialFiles) {
    if (file.listed) ::unlink(file.path.data());
  }
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

void removePartialFilesOnSignals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, removeAndEnd) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

void listPartialFile(const std::string& path) {
  const std::lock_guard lock(partialFilesMutex);
  for (PartialFile& file : partialFiles) {
    if (file.listed) continue;
    file.path[path.copy(file.path.data(), file.path.size() - 1)] = '\0';
    file.listed = true;
    return;
  }
}

void unlistPartialFile(const std::string& path) {
  const std::lock_guard lock(partialFilesMutex);
  for (PartialFile& file : partialFiles) {
    if (path == file.path.data()) file.listed = false;
  }
}

}  // namespace neurotopp
