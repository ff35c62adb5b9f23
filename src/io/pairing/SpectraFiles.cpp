#include "io/pairing/SpectraFiles.h"

namespace neurotopp {
namespace {

constexpr std::size_t kMostKeptFiles = 4;

}  // namespace

void SpectraFiles::readAhead(const std::string& path) {
  if (kept_.count(path) > 0) return;
  std::packaged_task<std::shared_ptr<const SpectrumStore>()> read([&] { return SpectrumStore::read(path); });
  kept_[path] = read.get_future();
  read();
}

std::shared_ptr<const SpectrumStore> SpectraFiles::look(const std::string& path) {
  if (kept_.size() < kMostKeptFiles) readAhead(path);
  const auto kept = kept_.find(path);
  return kept != kept_.end() ? kept->second.get() : SpectrumStore::read(path);
}

std::shared_ptr<const SpectrumStore> SpectraFiles::take(const std::string& path) {
  const auto kept = kept_.extract(path);
  return kept ? kept.mapped().get() : SpectrumStore::read(path);
}

}  // namespace neurotopp
