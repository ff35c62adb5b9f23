#include "io/pairing/SpectraFiles.h"

namespace neurotopp {
namespace {

constexpr std::size_t kMostKeptFiles = 4;

}  // namespace

SpectraFiles::Spectra SpectraFiles::readOnce(const std::string& path) {
  std::unique_lock lock(mutex_);
  if (const auto kept = kept_.find(path); kept != kept_.end()) return kept->second;
  std::packaged_task<std::shared_ptr<const SpectrumStore>()> read([&] { return SpectrumStore::read(path); });
  Spectra spectra = read.get_future();
  if (kept_.size() < kMostKeptFiles) kept_[path] = spectra;
  lock.unlock();
  read();
  return spectra;
}

void SpectraFiles::readAhead(const std::string& path) {
  readOnce(path);
}

std::shared_ptr<const SpectrumStore> SpectraFiles::look(const std::string& path) {
  return readOnce(path).get();
}

std::shared_ptr<const SpectrumStore> SpectraFiles::take(const std::string& path) {
  const Spectra spectra = readOnce(path);
  std::unique_lock lock(mutex_);
  kept_.erase(path);
  lock.unlock();
  return spectra.get();
}

void SpectraFiles::forgetAll() {
  const std::lock_guard lock(mutex_);
  kept_.clear();
}

}  // namespace neurotopp
