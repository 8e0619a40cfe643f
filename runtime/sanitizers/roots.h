// Memory in which LeakSanitizer must look for pointers, besides the heap, the globals, and the
// stack that each thread is on. Without it, these tell nobody.
//
// Changing the roots takes the lock that a leak check holds, and a task can be preempted in one. So
// no section may do it (SHORT-HOLD).
#pragma once

#include <cstddef>

namespace baton::detail::sanitizers {

void add_root(const void* start, std::size_t size) noexcept;
void remove_root(const void* start, std::size_t size) noexcept;

// As mmap(), for memory that stays a root for good. A section may call this, one at a time, since
// only the first call changes the roots, and that comes before there is any task.
void* map_lasting_root(std::size_t size) noexcept;

// For a thread that will leave its own stack, and before it ends. Each may be called again.
void add_own_stack_as_root() noexcept;
void remove_own_stack_as_root() noexcept;

}  // namespace baton::detail::sanitizers
