#include "base/futex.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/errno_guard.h"

namespace baton::detail {

bool futex_wait(futex_word& word, std::uint32_t expected, deadline limit) noexcept {
    const errno_guard keep;
    // Only the bitset form takes an absolute time.
    const timespec when = to_timespec(limit.time_since_epoch());
    return syscall(SYS_futex, word.address(), FUTEX_WAIT_BITSET_PRIVATE, expected,
                   limit == never ? nullptr : &when, nullptr, FUTEX_BITSET_MATCH_ANY) == 0 ||
           errno != ETIMEDOUT;
}

void futex_wake(futex_word& word) noexcept {
    const errno_guard keep;
    syscall(SYS_futex, word.address(), FUTEX_WAKE_PRIVATE, 1, nullptr, nullptr, 0);
}

bool doorbell::wait(deadline limit) noexcept {
    std::uint32_t seen = quiet;
    if (state_.compare_exchange(seen, asleep, relaxed)) {
        while (futex_wait(state_, asleep, limit) && has_sleeper()) {
        }
    }
    // Acquire: pairs with ring().
    return state_.exchange(quiet, acq_rel) == rung;
}

}  // namespace baton::detail
