// A thread's own state in a profiled process. It is used only inside sections.
#pragma once

#include <baton/detail/lock_watch.h>

#include <array>
#include <cstdint>

#include "trace/sampling.h"

namespace baton::detail {
struct strand;
}

namespace baton::detail::trace {

class ledger {
public:
    // Chooses which waits read the clock (wait_timer.h).
    struct countdown {
        std::int32_t left = 0;
        throttle pace;
    };

    // Null unless the process is profiled.
    static ledger* open() noexcept;
    static void close(ledger* books) noexcept;

    countdown& countdown_for(const void* object) noexcept {
        return countdowns_[spread(object) % countdowns_.size()];
    }

    // For an event that needs a stack. Each busy subject has a lottery of its own, so that a rare
    // one beside it is recorded every time.
    double draw_for(std::uintptr_t subject, instant time, instant length) noexcept;

    dice luck;
    lottery ready_spells;
    lottery runs;
    lottery run_starts;
    // Until then, an object's maker is noted without its callers (origins.h).
    instant makers_paid_until = 0;

    // The task that is running here, if its start was timed (runs.h).
    const strand* running = nullptr;
    instant running_since = 0;

    // The unwinder may call malloc, which may use Baton.
    bool is_unwinding = false;

private:
    explicit ledger(std::uint64_t seed) noexcept : luck(seed) {}

    std::array<countdown, 256> countdowns_{};
    std::array<std::uintptr_t, 12> subjects_{};
    // The last is for all that find no other.
    std::array<lottery, 13> lotteries_{};
};

}  // namespace baton::detail::trace
