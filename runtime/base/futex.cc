#include "base/futex.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/census.h"
#include "base/clock.h"
#include "base/errno_guard.h"

namespace baton::detail {

namespace {

int within(futex_scope scope, int operation) noexcept {
    return scope == futex_scope::process ? operation | FUTEX_PRIVATE_FLAG : operation;
}

}  // namespace

bool futex_wait(futex_word& word, std::uint32_t expected, deadline limit,
                futex_scope scope) noexcept {
    const errno_guard keep;
    // Only the bitset form takes an absolute time.
    const timespec when = to_timespec(limit.time_since_epoch());
    return syscall(SYS_futex, word.address(), within(scope, FUTEX_WAIT_BITSET), expected,
                   limit == never ? nullptr : &when, nullptr, FUTEX_BITSET_MATCH_ANY) == 0 ||
           errno != ETIMEDOUT;
}

void futex_wake(futex_word& word, futex_scope scope) noexcept {
    const errno_guard keep;
    syscall(SYS_futex, word.address(), within(scope, FUTEX_WAKE), 1, nullptr, nullptr, 0);
}

// The count comes first, since the sleeper may go on, and sleep again, as soon as it is rung.
std::uint32_t doorbell::ring_counted() noexcept {
    thread_census::count_wake();
    const std::uint32_t before = state_.exchange(rung, acq_rel);
    if (before != asleep_for_good)
        thread_census::count_sleep();
    return before;
}

bool doorbell::sleep(std::uint32_t how, deadline limit) noexcept {
    std::uint32_t seen = quiet;
    if (state_.compare_exchange(seen, how, relaxed)) {
        if (how == asleep_for_good)
            thread_census::count_sleep();
        while (futex_wait(state_, how, limit) && has_sleeper()) {
        }
    }
    // Acquire: pairs with ring().
    return state_.exchange(quiet, acq_rel) == rung;
}

}  // namespace baton::detail
