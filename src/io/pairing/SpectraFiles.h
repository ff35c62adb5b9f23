/// @file
/// Keeps spectra that were read before their run's turn, so that their file is parsed once.
#pragma once

#include <future>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "neurotopp/io/SpectrumStore.h"

namespace neurotopp {

/// Thread-safe: who asks for a file that is being read waits for it.
class SpectraFiles {
 public:
  /// Reads a file now. An error is kept until the file is asked for.
  void readAhead(const std::string& path);

  /// A file's spectra, which are kept if few others are. Keeping all would make memory and TMPDIR grow with the study.
  std::shared_ptr<const SpectrumStore> look(const std::string& path);

  /// A file's spectra, which are then forgotten.
  std::shared_ptr<const SpectrumStore> take(const std::string& path);

  void forgetAll();

 private:
  using Spectra = std::shared_future<std::shared_ptr<const SpectrumStore>>;

  Spectra readOnce(const std::string& path);

  std::mutex mutex_;
  std::map<std::string, Spectra> kept_;
};

}  // namespace neurotopp
