/// @file
/// The checks on a tool's file parameters, made before any work so that a long run cannot fail on a typing error.
#pragma once

#include <string>
#include <vector>

#include "app/Parameters.h"

namespace neurotopp {

/// Throws Error if a required file is not given, an input is missing, unreadable or empty, an output cannot be
/// written, or an output would replace another file of the call. Only `-out` may name the same file as `-in`.
void checkToolFiles(const Parameters& parameters, const Arguments& arguments);

/// Redirects each output whose `<name>_type` is set, and differs from its extension, to a path with that extension.
class TypedOutputs {
 public:
  TypedOutputs(const Parameters& parameters, Arguments& arguments);
  TypedOutputs(const TypedOutputs&) = delete;
  TypedOutputs& operator=(const TypedOutputs&) = delete;
  ~TypedOutputs();

  /// Gives the files the names that the user asked for.
  void commit();

 private:
  struct Redirect {
    std::string written;
    std::string destination;
  };
  std::vector<Redirect> redirects_;
};

}  // namespace neurotopp
