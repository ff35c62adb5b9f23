/// @file
/// The temporary files of unfinished outputs, kept where a signal handler can find them.
#pragma once

#include <string>

namespace neurotopp {

/// From now on SIGINT, SIGTERM and SIGHUP remove the listed files before they end the process. A signal that is
/// ignored, as under nohup, stays so. For programs: a library leaves signals to its host.
void removePartialFilesOnSignals();

void listPartialFile(const std::string& path);
void unlistPartialFile(const std::string& path);

}  // namespace neurotopp
