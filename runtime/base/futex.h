#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/deadline.h>

#include <cstdint>

namespace baton::detail {

using futex_word = atomic<std::uint32_t>;

// Who can meet at a word. The narrower is the faster.
enum class futex_scope { process, machine };

// Sleeps while `word` holds `expected`. It may return early; false means that the limit has passed.
bool futex_wait(futex_word& word, std::uint32_t expected, deadline limit = never,
                futex_scope scope = futex_scope::process) noexcept;

// Wakes one sleeper. It uses only the word's address.
void futex_wake(futex_word& word, futex_scope scope = futex_scope::process) noexcept;

// A wake-up for one thread, which is kept if it comes before the wait.
//
//   quiet --wait--> asleep --ring--> rung --wait returns--> quiet
//     `-------------ring-------------^
class doorbell {
public:
    // What the ringer did before is visible to the waiter afterwards. Returns true if the waiter is
    // in wait_elsewhere(), and the caller must wake it there.
    bool ring() noexcept {
        std::uint32_t before = state_.load(relaxed);
        while (before != asleep_for_good && !state_.compare_exchange(before, rung, acq_rel)) {
        }
        if (before == asleep_for_good)
            before = ring_counted();
        if (before == asleep || before == asleep_for_good)
            futex_wake(state_);
        return before == elsewhere;
    }

    // As wait(), for a thread that has another place to sleep. `sleep` may return early.
    template <class Sleep>
    bool wait_elsewhere(Sleep sleep) noexcept {
        std::uint32_t seen = quiet;
        // Release: the ringer will use that other place.
        if (state_.compare_exchange(seen, elsewhere, release))
            sleep();
        return state_.exchange(quiet, acq_rel) == rung;
    }

    // Returns whether it was rung. With no limit, the caller must be in the census (census.h).
    bool wait(deadline limit = never) noexcept {
        return sleep(limit == never ? asleep_for_good : asleep, limit);
    }

    bool wait_uncounted(deadline limit) noexcept { return sleep(asleep, limit); }

    bool is_rung() const noexcept { return state_.load(relaxed) == rung; }
    bool has_sleeper() const noexcept {
        const std::uint32_t state = state_.load(relaxed);
        return state == asleep || state == asleep_for_good;
    }

private:
    enum : std::uint32_t { quiet, asleep, asleep_for_good, elsewhere, rung };

    bool sleep(std::uint32_t how, deadline limit) noexcept;
    std::uint32_t ring_counted() noexcept;

    futex_word state_;
};

}  // namespace baton::detail
