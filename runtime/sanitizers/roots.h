// Memory in which LeakSanitizer must look for pointers, besides the heap, the globals, and the
// stack that each thread is on. Without it, these do nothing.
#pragma once

#include <cstddef>

namespace baton::detail::sanitizers {

void add_root(const void* start, std::size_t size) noexcept;
void remove_root(const void* start, std::size_t size) noexcept;

// For a thread that will leave its own stack, and before it ends. Each may be called again.
void add_own_stack_as_root() noexcept;
void remove_own_stack_as_root() noexcept;

}  // namespace baton::detail::sanitizers
