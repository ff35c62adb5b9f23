#include "base/Heap.h"

#include <sys/resource.h>

#include <initializer_list>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace neurotopp {

void returnFreedMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void shareHeapIfLimited() {
#ifdef __GLIBC__
  constexpr rlim_t kAmple = rlim_t{16} << 30U;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur < kAmple) mallopt(M_ARENA_MAX, 1);
  }
#endif
}

}  // namespace neurotopp
