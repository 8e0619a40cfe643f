#include "base/spin_lock.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>

#include "base/clock.h"
#include "base/futex.h"

namespace baton::detail {

void backoff::pause() noexcept {
    constexpr unsigned spinning_rounds = 16;
    constexpr unsigned yielding_rounds = 64;
    if (rounds_ < spinning_rounds) {
        for (unsigned left = 1U << std::min(rounds_, 4U); left != 0; --left)
            arch::spin_hint();
    } else if (rounds_ < spinning_rounds + yielding_rounds) {
        // Not the C library's, which is a step in an explored program.
        syscall(SYS_sched_yield);
    } else {
        // A yield does not make way for a thread of lower real-time priority.
        futex_word nobody_wakes;
        futex_wait(nobody_wakes, 0, now() + microseconds(50));
        return;
    }
    ++rounds_;
}

void spin_lock::lock_slow() noexcept {
    backoff wait;
    do {
        wait.pause();
    } while (held_.load(relaxed) || !try_lock());
}

}  // namespace baton::detail
