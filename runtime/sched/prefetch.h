// In a crowd, each task's record and stack have left the cache, and the TLB, by its next turn. So
// long queues fetch those of the tasks that come next.
#pragma once

#include <baton/arch/cpu.h>

#include <cstddef>
#include <cstdint>

#include "sched/strand.h"

namespace baton::detail {

// The length from which a queue does so.
inline constexpr std::size_t crowd_size = 64;

// Lines `first` to `last` from an address, which need not be valid.
[[gnu::always_inline]] inline void prefetch_lines(const void* address, int first,
                                                  int last) noexcept {
    for (int line = first; line <= last; ++line) {
        __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::intptr_t>(address) +
                                                         line * std::intptr_t{arch::cache_line}));
    }
    // GCC drops a call of a function that does nothing but prefetch.
    compiler_fence();
}

// All that a wake, a switch and a wait touch of it.
[[gnu::always_inline]] inline void prefetch_record(const strand* task) noexcept {
    prefetch_lines(task, 0, 3);
}

}  // namespace baton::detail
