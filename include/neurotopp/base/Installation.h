/// @file
/// Facts about the installed product.
#pragma once

#include <string>

namespace neurotopp {

std::string version();

/// The path of a file below share/neurotopp, found relative to the running library. Throws if it is missing.
std::string sharedFile(const std::string& relative);

}  // namespace neurotopp
