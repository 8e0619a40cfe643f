// The slow paths of mutex, recursive_mutex and queue_lock.
//
//   free --lock--> owner --a waiter parks--> owner | must_wake
//    ^--unlock-------'                              |
//    ^--unlock: wakes the first waiter to compete---|
//                       new owner <--unlock: hands over
//
// Handing over at every unlock is fair, but it makes each acquisition wait for a task switch, and
// the queue never drains. So an unlock normally frees the lock and wakes the first waiter, which
// keeps its place while it competes with newcomers. A waiter that has lost
// `losses_before_hand_over` times is handed the lock, which bounds every wait.
//
// Invariant WAKE-DUTY: if a waiter is parked, then either must_wake is set or some waiter is awake
// and will set it again. So while one is awake, the others' locks and unlocks take the fast path.
#include <baton/detail/owned_lock.h>
#include <baton/this_task.h>

#include <algorithm>

#include "base/clock.h"
#include "base/process.h"
#include "locking/locked_queue.h"
#include "locking/spin_budget.h"
#include "locking/spinner.h"
#include "sched/fork.h"
#include "trace/timed_wait.h"

namespace baton::detail {
namespace {

// waiter::note counts its losses, or has this value.
constexpr std::uintptr_t handed_over = UINTPTR_MAX;
constexpr std::uintptr_t losses_before_hand_over = 2;

const strand* owner_in(std::uintptr_t state) noexcept {
    return reinterpret_cast<const strand*>(state & ~owned_lock::must_wake);
}

[[gnu::always_inline]] inline std::uintptr_t held_by(const strand& owner,
                                                     const locked_queue& locked) noexcept {
    return reinterpret_cast<std::uintptr_t>(&owner) | (locked.empty() ? 0 : owned_lock::must_wake);
}

// Wakes the first waiter or hands it the lock, unless it is awake already.
[[gnu::always_inline]] inline void pass_on(locked_queue& locked, bool always_hand_over) noexcept {
    locked.state = 0;
    for (waiter* node = locked.front(); node; node = node->next) {
        if (node->wait.current() == parker::state::claimed)
            return;
        if (!locked.claim(*node))
            continue;
        if (always_hand_over || node->note >= losses_before_hand_over) {
            node->note = handed_over;
            locked.remove(*node);
            locked.state = held_by(node->who, locked);
        }
        return;
    }
}

[[gnu::cold, gnu::noinline]] void wait_for_self(const owned_lock& held, deadline limit) {
    if (limit != never)
        return sleep_until(limit);
    held.watch(lock_event::released);
    reject_self_deadlock(
        &held, message("baton: %s locked a mutex that it holds; use recursive_mutex for that",
                       describe(current_strand()).c_str()));
}

[[noreturn, gnu::noinline]] void reject_unlock(const owned_lock& lock, wait_kind kind,
                                               const strand* owner) noexcept {
    fatal_about(&lock, "%s unlocked a %s that it does not hold\n  its holder is %s",
                describe(current_strand()).c_str(), name_of(kind),
                owner ? describe(*owner).c_str() : "nobody");
}

}  // namespace

[[gnu::noinline]] bool owned_lock::spin(deadline limit) noexcept {
    const strand* owner = owner_in(queue_.state(relaxed));
    // The owner may have ended since, which makes this a poor hint but a safe read (TYPE-STABLE).
    if ((owner && !owner->seems_to_run()) || has_better_to_do())
        return false;
    observe<&observer::spin_began>(current_strand(), &queue_);
    spin_budget budget(usual_wait_ns_);
    const deadline start = now();
    const deadline end = std::min(limit, start + budget.length());
    for (deadline time = start; time < end; time = now()) {
        const std::uintptr_t state = queue_.state(relaxed);
        if (state == 0 && try_lock_fast()) {
            budget.won_after(time - start);
            return true;
        }
        if (state != 0 && !owner_in(state)->seems_to_run())
            return false;
        for (int left = 4; left != 0; --left)
            arch::spin_hint();
    }
    budget.lost();
    return false;
}

bool owned_lock::lock_slow(deadline limit) {
    strand& self = current_strand();
    if (owner_in(queue_.state(relaxed)) == &self) [[unlikely]] {
        wait_for_self(*this, limit);
        return false;
    }
    const trace::contention waited(name_of(queue_.kind()), this, limit);
    // Spinners have no order among themselves.
    if (!hands_over_ && spin(limit))
        return true;
    const auto take_if_free = [this] { return queue_.state(relaxed) == 0 && try_lock_fast(); };
    if (queue_.kind() == wait_kind::queue_lock && linger_outside(limit, take_if_free))
        return true;
    const bool expired = has_expired(limit);

    section inside(self);
    locked_queue locked(inside, queue_);
    if (locked.state == 0) {
        locked.state = reinterpret_cast<std::uintptr_t>(&self);
        return true;
    }
    if (expired)
        return false;
    waiter node(self, limit);
    locked.push(node);
    for (;; ++node.note) {
        locked.state |= must_wake;
        const bool woken = locked.unlock_and_park(node);
        if (woken && node.note == handed_over)
            return true;
        locked.lock();
        if (locked.state == 0) {
            locked.remove(node);
            locked.state = held_by(self, locked);  // WAKE-DUTY
            return true;
        }
        if (!woken) {
            locked.remove(node);
            return false;
        }
    }
}

void owned_lock::lock_for(section& inside, waiter& node) noexcept {
    locked_queue locked(inside, queue_);
    node.wait.setpark_inside();
    locked.push(node);
    if (locked.state == 0)
        pass_on(locked, true);
    else
        locked.state |= must_wake;
}

// The fast path also fails while somebody holds the guard of a lock that is free.
bool owned_lock::try_lock_slow() noexcept {
    for (backoff wait; queue_.state(relaxed) == 0; wait.pause()) {
        if (try_lock_fast())
            return true;
        refuse_in_forked_child();
    }
    return false;
}

[[gnu::always_inline]] inline void owned_lock::unlock_with_guard(section& inside) noexcept {
    locked_queue locked(inside, queue_);
    if (const strand* owner = owner_in(locked.state); owner != &inside.self()) [[unlikely]]
        reject_unlock(*this, queue_.kind(), owner);
    pass_on(locked, hands_over_);
}

void owned_lock::unlock_slow(section& inside) noexcept {
    unlock_with_guard(inside);
}

// With waiters, the queue has more to say.
void owned_lock::reject_destruction() const noexcept {
    const strand* owner = owner_in(queue_.state(relaxed));
    if (!owner || queue_.size() != 0 || called_from_exit())
        return;
    fatal_about(this, "%s destroyed a %s that is locked\n  its holder is %s",
                describe(current_strand()).c_str(), name_of(queue_.kind()),
                owner->is_live.load(relaxed) ? describe(*owner).c_str() : "a task that has ended");
}

void owned_lock::unlock_watched() noexcept {
    watch(lock_event::released);
    if (queue_.try_change(current_identity(), 0, release))
        switch_point(step_kind::after_operation);
    else
        unlock_slow();
}

void owned_lock::unlock_slow() noexcept {
    section inside;
    unlock_with_guard(inside);
}

}  // namespace baton::detail
