// The first phase of a two-phase wait, for primitives that do not know who they are waiting for.
#pragma once

#include <baton/arch/cpu.h>

#include "base/clock.h"

namespace baton::detail {

// Whether the caller's worker has another use for its time, or there is no other processor.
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

}  // namespace baton::detail
