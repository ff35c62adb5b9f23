/// @file
/// Formats that are not read, but are known well enough to say how to convert them.
#pragma once

#include <string>
#include <string_view>

namespace neurotopp {

/// Each throws Error (IncompatibleInput) with the format's name and the command that converts it, if it knows it.
void refuseForeignFolder(const std::string& path);
/// `head` is the beginning of the file.
void refuseForeignContent(const std::string& path, std::string_view head);
/// For a file whose content tells nothing.
void refuseForeignName(const std::string& path);

}  // namespace neurotopp
