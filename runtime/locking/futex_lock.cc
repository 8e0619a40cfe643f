// Threads sleep on the word in the kernel, and tasks park by its address. Each kind has a flag.
//
// An unlock clears both flags and wakes one waiter of each kind that had its flag set. Others of
// that kind may be left, so whoever has slept sets the flag again, whether it gets the lock or not.
#include <baton/futex_lock.h>

#include "base/futex.h"
#include "locking/parking_lot.h"
#include "locking/spinner.h"
#include "sched/dispatch.h"
#include "trace/timed_wait.h"

namespace baton {

void futex_lock::lock_slow() noexcept {
    // A lock that processes share always comes this way.
    if (take_if_free())
        return;
    const detail::trace::contention waited("futex_lock", this);
    if (detail::spinner(this).until(
            [&] { return (word_.load(detail::relaxed) & locked) == 0 && take_if_free(); }))
        return;
    detail::strand& self = detail::current_strand();
    std::uint32_t seen = word_.load(detail::relaxed);
    const bool parks = (self.is_task() || detail::is_explored()) && (seen & shared) == 0;
    const std::uint32_t own_flag = parks ? tasks_parked : threads_asleep;
    for (;; seen = word_.load(detail::relaxed)) {
        const std::uint32_t marked = seen | locked | own_flag;
        if (seen != marked && !word_.compare_exchange(seen, marked, detail::acquire))
            continue;
        if ((seen & locked) == 0)
            return;
        if (parks) {
            park_at(word_.unannounced(), marked, detail::wait_kind::futex_lock);
        } else {
            const detail::waiting noted(self, detail::wait_kind::futex_lock, this);
            futex_wait(word_.unannounced(), marked, detail::never, detail::futex_scope::machine);
        }
    }
}

// After the exchange only the address is used (LAST-TOUCH).
void futex_lock::unlock_slow() noexcept {
    const std::uint32_t before =
        word_.exchange(word_.load(detail::relaxed) & shared, detail::release);
    if ((before & locked) == 0) [[unlikely]]
        detail::fatal_about(this, "%s unlocked a futex_lock that is not locked",
                            describe(detail::current_strand()).c_str());
    if (before & tasks_parked)
        detail::unpark_one_at(&word_);
    if (before & threads_asleep)
        futex_wake(word_.unannounced(), detail::futex_scope::machine);
}

}  // namespace baton
