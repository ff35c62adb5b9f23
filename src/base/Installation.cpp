#include "neurotopp/base/Installation.h"

#include <dlfcn.h>

#include <filesystem>

#include "neurotopp/base/Error.h"

namespace neurotopp {

std::string version() {
  return NEUROTOPP_VERSION;
}

std::string sharedFile(const std::string& relative) {
  static const char anchor = 0;
  Dl_info library{};
  if (dladdr(&anchor, &library) == 0) throw Error(Failure::Internal, "Cannot locate the NeuroTOPP library.");
  // The library lies in <prefix>/lib or <prefix>/lib/<platform>.
  const auto folder = std::filesystem::weakly_canonical(library.dli_fname).parent_path();
  for (const auto& prefix : {folder.parent_path(), folder.parent_path().parent_path()}) {
    const auto path = prefix / "share" / "neurotopp" / relative;
    if (std::filesystem::exists(path)) return path.string();
  }
  throw Error(Failure::InputNotFound, "The installation lacks share/neurotopp/" + relative + " (looked beside '" +
                                          folder.string() + "'). Install NeuroTOPP again.");
}

}  // namespace neurotopp
