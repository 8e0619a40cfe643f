// Around a whole wait that may spin as well as park: the slow path of a lock, or a spinning
// barrier.
#pragma once

#include <baton/detail/deadline.h>
#include <baton/detail/lock_watch.h>

#include "base/probes.h"
#include "trace/event.h"
#include "trace/wait_timer.h"

namespace baton::detail::trace {

// It may begin inside a section, but must end outside. One inside another does nothing.
template <event_type Type>
class timed_wait {
public:
    // One that may never start.
    [[gnu::always_inline]] timed_wait() noexcept {}  // NOLINT(modernize-use-equals-default)

    [[gnu::always_inline]] timed_wait(const char* kind, const void* object,
                                      deadline limit = never) noexcept {
        start(kind, object, limit);
    }

    timed_wait(const timed_wait&) = delete;
    timed_wait& operator=(const timed_wait&) = delete;

    [[gnu::always_inline]] ~timed_wait() {
        if (Type == event_type::lock_wait && object_)
            BATON_PROBE(contention_end, object_);
        if (BATON_IF_TOOL(tool::profiler, is_timed_))
            end();
    }

    // `kind` is a literal. The object need not outlive the wait.
    [[gnu::always_inline]] void start(const char* kind, const void* object,
                                      deadline limit = never) noexcept {
        object_ = object;
        if constexpr (Type == event_type::lock_wait)
            BATON_PROBE(contention_begin, object, kind);
        if (BATON_IF_TOOL(tool::profiler, is_profiled.load(relaxed)))
            begin(kind, limit);
    }

private:
    struct timing {
        const char* kind;
        deadline limit;
        instant began;
        wait_account account;
    };

    void begin(const char* kind, deadline limit) noexcept;
    void end() noexcept;

    const void* object_ = nullptr;
    bool is_timed_ = false;
    // Left unwritten unless the process is profiled.
    union {
        timing timing_;
    };
};

extern template class timed_wait<event_type::lock_wait>;
extern template class timed_wait<event_type::event_wait>;

using contention = timed_wait<event_type::lock_wait>;
using waiting_for_event = timed_wait<event_type::event_wait>;

// A wait for a lock that another strand begins on the waiter's behalf, while that is parked.
class deferred_contention {
public:
    // Inside a section, before the waiter can be woken.
    void begin(const void* lock) noexcept {
        if (BATON_IF_TOOL(tool::profiler, is_profiled.load(relaxed)))
            begin_timing(lock);
    }

    // By the waiter, outside a section.
    void end(const char* kind) const noexcept {
        if (BATON_IF_TOOL(tool::profiler, lock_))
            end_timing(kind);
    }

private:
    void begin_timing(const void* lock) noexcept;
    void end_timing(const char* kind) const noexcept;

    const void* lock_ = nullptr;
    instant began_ = 0;
    bool is_followed_ = false;
};

}  // namespace baton::detail::trace
