#pragma once

#include <baton/detail/api.h>

namespace baton {

namespace detail {

BATON_API void hold_preemption(bool forbid_blocking) noexcept;
BATON_API void release_preemption() noexcept;

}  // namespace detail

// Keeps the calling task from being preempted while it exists, as a kernel masks interrupts. A time
// slice that runs out meanwhile ends with the outermost guard. It does nothing on a plain thread.
//
// Unless NDEBUG is defined, blocking or yielding inside it ends the program with a report. A
// call that sleeps in the kernel still gives the worker away: it may be waiting for a stopped task.
class no_preemption {
public:
#ifdef NDEBUG
    [[nodiscard, gnu::always_inline]] no_preemption() noexcept {
        detail::hold_preemption(false);
    }
#else
    [[nodiscard, gnu::always_inline]] no_preemption() noexcept {
        detail::hold_preemption(true);
    }
#endif
    no_preemption(const no_preemption&) = delete;
    no_preemption& operator=(const no_preemption&) = delete;
    ~no_preemption() {
        detail::release_preemption();
    }
};

}  // namespace baton
