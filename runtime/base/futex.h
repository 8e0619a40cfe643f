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
        const std::uint32_t before = state_.exchange(rung, acq_rel);
        if (before == asleep)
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

    // Returns whether it was rung.
    bool wait(deadline limit = never) noexcept;

    bool is_rung() const noexcept { return state_.load(relaxed) == rung; }
    bool has_sleeper() const noexcept { return state_.load(relaxed) == asleep; }

private:
    enum : std::uint32_t { quiet, asleep, elsewhere, rung };

    futex_word state_;
};

}  // namespace baton::detail
