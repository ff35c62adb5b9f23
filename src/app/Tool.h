/// @file
/// The base of all tools: OpenMS's TOPPBase behind an interface that needs none of its headers.
///
///     int main(int argc, const char** argv) {
///       Tool tool{"Example", "Says what it does.", {Paper::Prosit}};
///       tool.parameters.inputFile("in", "Candidates.", {"osw", "pin"}).required();
///       return runTool(tool, argc, argv, [](const Arguments& arguments) { use(arguments.text("in")); });
///     }
///
/// Before the body runs, the inputs are known to be readable and the outputs writable, the thread pools are sized and
/// the log is routed. Whatever the body throws ends as a message and a TOPP exit code. No network call is made.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "app/Parameters.h"

namespace neurotopp {

enum class Paper { AlphaFrag, AlphaXic, Prosit, Dmss, DeepPhospho };

struct Tool {
  std::string name;
  std::string description;  ///< One sentence.
  std::vector<Paper> papers;
  std::string manual{};  ///< A few more sentences, for the help of workflow engines.
  Parameters parameters{};
};

using ToolBody = std::function<void(const Arguments&)>;

/// Handles the command line, calls `body` unless only help or a description was asked for, and returns the exit code.
int runTool(const Tool& tool, int argc, const char** argv, const ToolBody& body);

/// Ends the process without unloading LibTorch, which would take a twentieth of a second.
[[noreturn]] void endProcess(int exitCode);

}  // namespace neurotopp
