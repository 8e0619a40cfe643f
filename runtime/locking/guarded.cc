#include <baton/detail/lock_watch.h>
#include <baton/detail/region_core.h>

#include "base/clock.h"
#include "locking/locked_queue.h"
#include "locking/spinner.h"
#include "trace/timed_wait.h"

namespace baton::detail {

struct region_core::hopeful : list_link<hopeful> {
    explicit hopeful(predicate awaited) noexcept : wanted(awaited) {}

    // A predicate that throws is its own task's business, so that task gets to call it again.
    bool may_go_on() const noexcept {
        try {
            return wanted.test(wanted.context);
        } catch (...) {
            return true;
        }
    }

    const predicate wanted;
    const strand& who = current_strand();
    // Whoever sets it first decides: the baton is passed, or the waiter has timed out.
    atomic<bool> decided;
    permit_queue baton{wait_kind::predicate, 0};
};

std::uintptr_t region_core::holder_at(const void* entry) noexcept {
    return static_cast<const region_core*>(entry)->holder_.load(relaxed);
}

region_core::~region_core() {
    watch_lock(lock_event::destroyed, this);
    std::size_t count = 0;
    for (const hopeful* each = waiting_.front(); each; each = each->next)
        ++count;
    if (count != 0)
        report_destroyed_with_waiters(this, wait_kind::guarded, count, waiting_.front()->who);
}

bool region_core::enter(deadline limit) {
    if (holder_.load(relaxed) == current_identity()) {
        reject_self_deadlock(this,
                             message("baton: %s entered a guarded value from inside its own region",
                                     describe(current_strand()).c_str()));
    }
    if (limit == never)
        watch_lock(lock_event::wanted, this, wait_kind::guarded);
    const auto if_open = [this] { return entry_.take_fast(); };
    if (!if_open()) {
        const trace::contention waited(name_of(wait_kind::guarded), this, limit);
        if (!linger_outside(limit, if_open) && !entry_.take(limit))
            return false;
    }
    watch_try(limit != never, this, wait_kind::guarded);
    holder_.store(current_identity(), relaxed);
    return true;
}

void region_core::leave() noexcept {
    watch_lock(lock_event::released, this);
    was_passed_ = false;
    pass_on(true);
}

void region_core::pass_on(bool value_may_have_changed) noexcept {
    hopeful* next = value_may_have_changed ? waiting_.front() : nullptr;
    while (next && !(next->may_go_on() && !next->decided.exchange(true, relaxed)))
        next = next->next;
    holder_.store(0, relaxed);
    (next ? next->baton : entry_).give(1);
}

// A newcomer that waits has changed nothing. But a waiter that was passed the baton in vain (its
// predicate threw for another, or is not pure) may be standing before others that can go on.
bool region_core::wait(predicate wanted, deadline limit) noexcept {
    if (has_expired(limit))
        return false;
    hopeful self(wanted);
    waiting_.push_back(self);
    watch_hand_over(this);
    pass_on(std::exchange(was_passed_, false));
    bool passed = self.baton.take_as_part_of(this, limit);
    if (!passed) {
        passed = self.decided.exchange(true, relaxed);
        (passed ? self.baton : entry_).take(never);
    }
    holder_.store(current_identity(), relaxed);
    waiting_.remove(self);
    was_passed_ = passed;
    return passed;
}

}  // namespace baton::detail
