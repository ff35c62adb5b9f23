/// @file
/// Keeps glibc's allocator frugal. It gives each thread a heap of its own, and what one has freed no other can use.
/// With another C library these do nothing.
#pragma once

namespace neurotopp {

/// Gives the free pages of all heaps back to the system.
void returnFreedMemory();

/// A limit on address space, as from `ulimit -v` or `-d`, counts those pages all the same. Under a tight one, all
/// threads share one heap. Call it before any thread starts.
void shareHeapIfLimited();

}  // namespace neurotopp
