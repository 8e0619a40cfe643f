// The first phase of a two-phase wait, for primitives that do not know who they are waiting for.
#pragma once

#include <baton/arch/cpu.h>
#include <sched.h>

#include <algorithm>

#include "base/clock.h"
#include "sched/strand.h"

namespace baton::detail {

// Whether the caller is a task whose worker has another use for its time, or no other processor.
bool has_better_to_do() noexcept;

class spinner {
public:
    explicit spinner(const void* object) noexcept : object_(object) {}

    // Pauses once, or returns false if it is time to park.
    bool pause() noexcept {
        if (steps_++ % steps_between_looks == 0 && !may_go_on())
            return false;
        arch::spin_hint();
        return true;
    }

    template <class Condition>
    bool until(Condition holds) noexcept {
        while (!holds()) {
            if (!pause())
                return false;
        }
        return true;
    }

private:
    static constexpr unsigned steps_between_looks = 64;

    bool may_go_on() noexcept;

    const void* object_;
    unsigned steps_ = 0;
    deadline end_ = never;
};

// The first phase for a plain thread at a lock that is handed over. If it queued at once, the
// thread that has just unlocked would be back before its successor woke, and every acquisition
// would cost a wake-up from then on. Staying outside for a moment lets the queue drain. A task's
// wake-up is cheap.
template <class Attempt>
bool linger_outside(deadline limit, Attempt succeeds) noexcept {
    constexpr microseconds longest{200};
    if (current_strand().is_task() || is_explored())
        return false;
    for (const deadline end = std::min(limit, now() + longest); now() < end;) {
        sched_yield();
        if (succeeds())
            return true;
    }
    return false;
}

}  // namespace baton::detail
