// What orders tasks for ThreadSanitizer, besides the words of primitives (sync_atomic.h):
//
//   spawn         -> the task's start       its fiber is made by the spawner
//   wake          -> the end of the wait    but not for a timer or an I/O completion
//   a task's end  -> its join, and the return of run()
//
// ThreadSanitizer keeps what was released at an address until that is freed, and records never are.
// So each task gets a frame from the heap, and its keys lie in a tail after that frame.
#pragma once

#include <baton/detail/sync_atomic.h>

#include <cstddef>

#include "sched/strand.h"

namespace baton::detail::sanitizers {

struct frame_tail {
    void* fiber;
    char woken;
    char ended;
};

inline std::size_t tail_offset(const frame_type& type) noexcept {
    return (type.size + alignof(frame_tail) - 1) / alignof(frame_tail) * alignof(frame_tail);
}

// How much to allocate for a frame.
inline std::size_t frame_size(const frame_type& type) noexcept {
    return must_announce() ? tail_offset(type) + sizeof(frame_tail) : type.size;
}

// A task's stack is a root for LeakSanitizer while the user's code may be on it. The task calls
// these outside its first and last sections (roots.h).
[[gnu::cold]] void add_stack_as_root(const strand& self) noexcept;
[[gnu::cold]] void remove_stack_as_root(const strand& self) noexcept;

// The rest is only for when must_announce().
[[gnu::cold]] void announce_spawn(const strand& task) noexcept;
void* fiber_of(const strand& task) noexcept;

[[gnu::cold]] void announce_wake(const strand& target) noexcept;
[[gnu::cold]] void announce_woken(const strand& self) noexcept;

[[gnu::cold]] void announce_end(const strand& self) noexcept;
[[gnu::cold]] void announce_joined(const strand& task) noexcept;

// For ThreadSanitizer's reports, if it runs.
void name_caller(const char* name) noexcept;

}  // namespace baton::detail::sanitizers
