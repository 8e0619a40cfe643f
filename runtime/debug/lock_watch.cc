// Passes what a lock's fast path has to tell on to the tools that watch it.
#include <baton/detail/lock_watch.h>

#include "debug/lock_order.h"
#include "trace/holders.h"

namespace baton::detail {

constinit std::array<atomic<std::uint8_t>, 1024> watched_locks;

void set_watching(lock_watcher watcher, bool is_on) noexcept {
    for (atomic<std::uint8_t>& flag : watched_locks)
        flag.store((flag.load(relaxed) & ~watcher) | (is_on ? watcher : 0), relaxed);
}

void note_lock_event(lock_event event, const void* lock, wait_kind kind) noexcept {
    const std::uint8_t watchers = watch_flag_of(lock).load(relaxed);
    if ((watchers & by_explorer) && (event == lock_event::wanted || event == lock_event::released))
        note_step(step_kind::before_operation, nullptr);
    if ((watchers & by_profiler) && event == lock_event::released)
        note_hand_over(lock);
    else if ((watchers & by_profiler) && event != lock_event::destroyed)
        trace::note_attempt(lock);
    if (watchers & by_lock_order)
        check_lock_order(event, lock, kind);
}

}  // namespace baton::detail
