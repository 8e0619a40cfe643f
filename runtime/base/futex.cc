#include "base/futex.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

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
