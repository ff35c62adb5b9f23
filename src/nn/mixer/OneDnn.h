/// @file
/// The few functions of oneDNN that the mixer calls, to train in bfloat16.
///
/// LibTorch 2.x has a oneDNN of its own inside, and exports a few of its internal symbols. Linked side by side, one
/// copy would run the other's initialisation. So ours is loaded apart, and binds to itself first.
#pragma once

#include <dlfcn.h>
#include <oneapi/dnnl/dnnl.h>

#include "neurotopp/base/Error.h"

namespace neurotopp::mixer {

/// Null if the library or the function is missing.
inline void* findInOneDnn(const char* name) {
  static void* const library = [] {
    // The functions used are the same in both versions.
    void* newer = dlopen("libdnnl.so.3", RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
    return newer != nullptr ? newer : dlopen("libdnnl.so.2", RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
  }();
  return library != nullptr ? dlsym(library, name) : nullptr;
}

inline bool processorHas(dnnl_cpu_isa_t instructions) {
  const auto own = reinterpret_cast<decltype(&dnnl_get_effective_cpu_isa)>(findInOneDnn("dnnl_get_effective_cpu_isa"));
  return own != nullptr && (own() & instructions) == instructions;
}

inline void requireSuccess(dnnl_status_t status) {
  if (status != dnnl_success) {
    throw Error(Failure::Internal, "oneDNN failed to multiply two matrices. Leave out -bfloat16.");
  }
}

}  // namespace neurotopp::mixer
