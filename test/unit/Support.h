/// @file
/// Helpers that the unit tests share. Tests run from the top of the checkout.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

#include "neurotopp/base/Error.h"

namespace neurotopp::test {

/// A folder that is removed with its content when the object goes.
class ScratchDir {
 public:
  ScratchDir() : path_((std::filesystem::temp_directory_path() / "neurotopp-test-XXXXXX").string()) {
    if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot create " + path_);
  }
  ScratchDir(const ScratchDir&) = delete;
  ScratchDir& operator=(const ScratchDir&) = delete;
  ~ScratchDir() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::string file(const std::string& name) const { return path_ + "/" + name; }

  /// Writes a file and returns its path.
  std::string write(const std::string& name, const std::string& content) const {
    std::ofstream(file(name), std::ios::binary) << content;
    return file(name);
  }

 private:
  std::string path_;
};

inline std::string readFile(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

/// The message of the Error that `action` throws, or "no error".
template <class Action>
std::string errorOf(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

/// A path below the reference data: NEUROTOPP_DATA, or ../shared/data.
inline std::string dataFile(const std::string& relative) {
  const char* root = std::getenv("NEUROTOPP_DATA");
  return std::string(root != nullptr ? root : "../shared/data") + "/" + relative;
}

}  // namespace neurotopp::test

/// Skips the test when the reference data are absent, or fails it if NEUROTOPP_REQUIRE_DATA is set.
#define REQUIRE_REFERENCE_DATA()                                                               \
  if (!std::filesystem::exists(neurotopp::test::dataFile("README.md"))) {                      \
    ASSERT_EQ(std::getenv("NEUROTOPP_REQUIRE_DATA"), nullptr) << "reference data are missing"; \
    GTEST_SKIP() << "needs the reference data";                                                \
  }
