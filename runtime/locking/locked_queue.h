// The slow paths' view of a wait queue: its guard held, inside a section.
//
// A waiter's node lives in its own frame. A waker claims it, and wakes it after dropping the guard.
// A waiter whose deadline passes first cannot be claimed any more. It stays in the queue until it
// runs again and takes itself out, and meanwhile wakers pass over it.
#pragma once

#include <baton/detail/deadline.h>
#include <baton/detail/wait_queue.h>

#include <cstdint>
#include <optional>

#include "base/wait_names.h"
#include "sched/dispatch.h"
#include "sched/parker.h"
#include "sched/prefetch.h"

namespace baton::detail {

struct waiter : list_link<waiter> {
    explicit waiter(strand& waiting, deadline until = never) noexcept
        : who(waiting), limit(until) {}

    // For a waiter that does not park later. If this returns true, somebody must wake it.
    bool forestall_timeout() noexcept {
        if (limit != never) [[unlikely]]
            return wait.claim(wait.round()) != parker::claim_result::lost;
        wait.claim_alone();
        return true;
    }

    strand& who;
    const deadline limit;
    parker wait;
    // It leaves the runtime between joining the queue and parking.
    bool parks_later = false;
    // The primitive's own note on this waiter, under the guard.
    std::uintptr_t note = 0;
};

// Nothing that is out of line gets its address, so that it can live in registers.
class locked_queue {
public:
    // Takes the guard.
    [[gnu::always_inline]] locked_queue(section& inside, wait_queue& queue) noexcept
        : inside_(inside), queue_(queue) {
        lock();
    }

    locked_queue(const locked_queue&) = delete;
    locked_queue& operator=(const locked_queue&) = delete;

    [[gnu::always_inline]] ~locked_queue() {
        if (locked_)
            unlock();
    }

    // The state that unlock() will publish.
    std::uintptr_t state = 0;

    [[gnu::always_inline]] void lock() noexcept {
        state = queue_.state(relaxed);
        // Acquire: pairs with the release in unlock(), and those of the fast paths.
        if (!queue_.try_change(state, state | wait_queue::guard_bit, acquire)) [[unlikely]]
            state = lock_slow(queue_);
        locked_ = true;
    }

    // Publishes the state (LAST-TOUCH), and then wakes the waiters that were claimed.
    [[gnu::always_inline]] void unlock() noexcept {
        locked_ = false;
        queue_.word_.store(state, release);
        strand* last = std::exchange(last_to_wake_, nullptr);
        if (!last)
            return;
        if (first_to_wake_ != last) [[unlikely]]
            wake_up_to(inside_, first_to_wake_, last);
        wake(inside_, *last);
    }

    bool empty() const noexcept { return queue_.waiters_.empty(); }
    waiter* front() const noexcept { return queue_.waiters_.front(); }

    // The longest waiter that has not timed out, or null.
    const waiter* first_in_time() const noexcept {
        const waiter* node = front();
        while (node && node->wait.current() == parker::state::timed_out)
            node = node->next;
        return node;
    }

    // That waiter's note. Failing that, the note of one that was in time when the caller last
    // looked.
    std::optional<std::uintptr_t> first_note() const noexcept {
        const waiter* node = first_in_time();
        return empty() ? std::nullopt : std::optional((node ? node : front())->note);
    }

    [[gnu::always_inline]] void push(waiter& node) noexcept {
        queue_.waiters_.push_back(node);
        queue_.size_.store(queue_.size() + 1, relaxed);
    }

    [[gnu::always_inline]] void remove(waiter& node) noexcept {
        queue_.waiters_.remove(node);
        count_departure(queue_);
        if (queue_.size() >= crowd_size) [[unlikely]]
            fetch_ahead(*front());
    }

    // Unlocks, and parks a waiter that is in the queue. If this returns false, the waiter has timed
    // out, and must lock() and remove() itself.
    [[gnu::always_inline]] bool unlock_and_park(waiter& node) noexcept {
        return unlock_and_park(node, queue_.kind(), &queue_);
    }

    [[gnu::always_inline]] bool unlock_and_park(waiter& node, wait_kind kind,
                                                const void* object) noexcept {
        node.wait.setpark_inside();
        unlock();
        return node.wait.park_inside(inside_, node.limit, kind, object);
    }

    // Arranges for unlock() to wake a waiter that does not park later, and leaves it in the queue.
    // False if it has timed out.
    [[gnu::always_inline]] bool claim(waiter& node) noexcept {
        if (!node.forestall_timeout())
            return false;
        wake_on_unlock(node.who);
        return true;
    }

    [[gnu::always_inline]] void wake_on_unlock(strand& sleeper) noexcept {
        if (last_to_wake_)
            last_to_wake_->next = &sleeper;
        else
            first_to_wake_ = &sleeper;
        last_to_wake_ = &sleeper;
    }

    // Takes the longest waiter that has not timed out from the queue, to be woken by unlock().
    [[gnu::always_inline]] bool release_one() noexcept {
        return release_first([](const waiter&) { return true; });
    }

    template <class Predicate>
    [[gnu::always_inline]] bool release_first(Predicate chosen) noexcept {
        for (waiter* node = front(); node; node = node->next) {
            if (chosen(*node) && let_go(*node))
                return true;
        }
        return false;
    }

    [[gnu::always_inline]] void release_all() noexcept {
        release_if([](const waiter&) { return true; });
    }

    template <class Predicate>
    [[gnu::always_inline]] void release_if(Predicate chosen) noexcept {
        for (waiter* node = front(); node;) {
            waiter& current = *std::exchange(node, node->next);
            if (chosen(current))
                let_go(current);
        }
    }

private:
    [[gnu::always_inline]] bool let_go(waiter& node) noexcept {
        if (node.parks_later) [[unlikely]] {
            strand& who = node.who;
            const parker::claim_result result = let_go_unparked(queue_, node);
            if (result == parker::claim_result::won_and_must_wake)
                wake_on_unlock(who);
            return result != parker::claim_result::lost;
        }
        if (!claim(node))
            return false;
        remove(node);
        return true;
    }

    // Release: pairs with the acquire in ~wait_queue().
    static void count_departure(wait_queue& queue) noexcept {
        queue.size_.store(queue.size() - 1, release);
    }

    [[gnu::cold, gnu::noinline]] static parker::claim_result let_go_unparked(wait_queue& queue,
                                                                             waiter& node) noexcept;
    [[gnu::noinline]] static void fetch_ahead(const waiter& first) noexcept;
    // Returns the state.
    [[gnu::cold, gnu::noinline]] static std::uintptr_t lock_slow(wait_queue& queue) noexcept;
    [[gnu::noinline]] static void wake_up_to(section& inside, strand* first,
                                             const strand* end) noexcept;

    section& inside_;
    wait_queue& queue_;
    strand* first_to_wake_ = nullptr;
    strand* last_to_wake_ = nullptr;
    bool locked_ = false;
};

// Throws std::system_error, for a caller that would wait for itself. Not for use inside a section.
[[noreturn]] void reject_self_deadlock(const void* object, const message& what);

// Ends the program, unless it is exiting anyway. Not for use inside a section.
void report_destroyed_with_waiters(const void* object, wait_kind kind, std::size_t count,
                                   const strand& first) noexcept;

}  // namespace baton::detail
