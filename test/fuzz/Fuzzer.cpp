// The entry point for libFuzzer; see `run`.
#include <cstdint>
#include <cstdlib>

#include "Target.h"
#include "library/EntrySink.h"
#include "neurotopp/base/Log.h"

/// TraML is parsed by OpenMS, which is not ours to fuzz, and whose headers are slow to compile.
void neurotopp::readTramlLibrary(EntrySink& /*sink*/) {}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const std::string path = [] {
    neurotopp::setLogSink([](neurotopp::LogLevel, const std::string&) {});
    const char* folder = std::getenv("TMPDIR");
    return std::string(folder != nullptr ? folder : "/tmp") + "/fuzz-input";
  }();
  neurotopp::fuzz::readBytes({reinterpret_cast<const char*>(data), size}, path);
  return 0;
}
