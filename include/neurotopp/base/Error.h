/// @file
/// The one exception type that the library throws on purpose.
#pragma once

#include <stdexcept>
#include <string>

namespace neurotopp {

/// What went wrong. The values are TOPP's exit codes.
enum class Failure {
  InputNotFound = 1,
  InputNotReadable = 2,
  InputCorrupt = 3,
  InputEmpty = 4,
  CannotWrite = 5,
  IllegalParameters = 6,
  MissingParameters = 7,
  IncompatibleInput = 11,
  Internal = 12,
  UnexpectedResult = 13,
};

/// An error whose message is meant for the user: it names the file, the place and, where there is one, the remedy.
class Error : public std::runtime_error {
 public:
  Error(Failure failure, const std::string& message) : std::runtime_error(message), failure_(failure) {}
  Failure failure() const { return failure_; }

 private:
  Failure failure_;
};

}  // namespace neurotopp
