/// @file
/// The few functions of oneDNN that the mixer calls.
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

inline void* oneDnnSymbol(const char* name) {
  if (void* symbol = findInOneDnn(name)) return symbol;
  throw Error(Failure::Internal, "Cannot load oneDNN (libdnnl.so.2 or .3). Install it, or use -precision plain.");
}

#define NEUROTOPP_ONEDNN(function) reinterpret_cast<decltype(&(function))>(oneDnnSymbol(#function))

inline bool processorHas(dnnl_cpu_isa_t instructions) {
  return (NEUROTOPP_ONEDNN(dnnl_get_effective_cpu_isa)() & instructions) == instructions;
}

inline void requireSuccess(dnnl_status_t status) {
  if (status != dnnl_success) {
    throw Error(Failure::Internal, "oneDNN failed to multiply two matrices. Try -precision plain.");
  }
}

}  // namespace neurotopp::mixer
