#include "app/Usage.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <iostream>

#include "neurotopp/base/Error.h"
#include "neurotopp/base/Installation.h"

namespace neurotopp {
namespace {

/// Empty if the documentation was not installed.
std::string documentationLine() {
  for (const char* place : {"../doc/neurotopp/README.md", "../../README.md"}) {  // In an installation; in a checkout.
    try {
      return "Full documentation: " + std::filesystem::weakly_canonical(sharedFile(place)).string() + "\n";
    } catch (const Error&) {
      continue;
    }
  }
  return "";
}

}  // namespace

UsageFilter::UsageFilter() : console_(std::cerr.rdbuf(this)) {}

UsageFilter::~UsageFilter() {
  passLine();
  std::cerr.rdbuf(console_);
}

UsageFilter::int_type UsageFilter::overflow(int_type character) {
  if (character == traits_type::eof()) return traits_type::not_eof(character);
  line_ += traits_type::to_char_type(character);
  if (character == '\n') passLine();
  return character;
}

void UsageFilter::passLine() {
  if (line_.find("Full documentation:") != std::string::npos) {
    line_ = documentationLine();
    inAddress_ = true;
  } else if (line_.find("Version:") != std::string::npos) {
    inAddress_ = false;
  } else if (inAddress_) {
    line_.clear();
  }
  console_->sputn(line_.data(), static_cast<std::streamsize>(line_.size()));
  line_.clear();
}

void announceConsoleWidth() {
  winsize size{};
  // A width of 0 turns the wrapping off.
  const int columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
  setenv("COLUMNS", std::to_string(columns).c_str(), 0);
}

}  // namespace neurotopp
