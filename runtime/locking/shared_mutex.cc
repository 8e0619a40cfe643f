// Every release hands the lock over, so the policy alone decides who goes next.
//
// Invariant NO-IDLE-WAIT: nobody stays parked who could have the lock under the policy. So each
// change, a timeout too, ends with admit_waiters().
#include <baton/shared_mutex.h>

#include "base/clock.h"
#include "locking/locked_queue.h"
#include "locking/spinner.h"
#include "trace/timed_wait.h"

namespace baton {

// The lock's state, with its guard held. A waiter's note is its role.
class shared_mutex::arbiter {
public:
    arbiter(shared_mutex& lock, detail::section& inside) noexcept
        : lock_(lock), self_(inside.self()), locked_(inside, lock.queue_) {}

    bool take(role as, detail::deadline limit, bool expired) noexcept {
        const bool may_pass =
            lock_.policy_ == sharing_policy::readers_first || lock_.writers_waiting_ == 0;
        // In arrival order, a waiter that has timed out can leave others parked at a free lock.
        const bool is_next = locked_.empty() || lock_.policy_ != sharing_policy::arrival_order;
        if (as == role::writer ? is_free() && is_next : !is_written() && may_pass) {
            count_in(as, self_);
            return true;
        }
        if (expired)
            return false;
        detail::waiter node(self_, limit);
        node.note = static_cast<std::uintptr_t>(as);
        locked_.push(node);
        locked_.state |= queued;
        lock_.writers_waiting_ += as == role::writer ? 1 : 0;
        if (locked_.unlock_and_park(node))
            return true;
        locked_.lock();
        locked_.remove(node);
        lock_.writers_waiting_ -= as == role::writer ? 1 : 0;
        admit_waiters(false);
        return false;
    }

    void give(role as) noexcept {
        const bool holds = as == role::writer ? (locked_.state & ~queued) == held_by(self_)
                                              : !is_free() && !is_written();
        if (!holds) [[unlikely]] {
            detail::fatal_about(&lock_, "%s unlocked a shared_mutex that it does not hold for %s",
                                describe(self_).c_str(),
                                as == role::writer ? "writing" : "reading");
        }
        locked_.state = as == role::writer ? locked_.state & queued : locked_.state - one_reader;
        admit_waiters(as == role::writer);
    }

    static std::uintptr_t held_by(const detail::strand& writer) noexcept {
        return reinterpret_cast<std::uintptr_t>(&writer) | written;
    }

private:
    static role role_of(const detail::waiter& node) noexcept {
        return static_cast<role>(node.note);
    }

    bool is_free() const noexcept { return (locked_.state & ~queued) == 0; }
    bool is_written() const noexcept { return (locked_.state & written) != 0; }

    void count_in(role as, const detail::strand& who) noexcept {
        locked_.state += as == role::writer ? held_by(who) : one_reader;
    }

    // False if it has timed out.
    bool admit(detail::waiter& node) noexcept {
        if (!locked_.claim(node))
            return false;
        locked_.remove(node);
        lock_.writers_waiting_ -= role_of(node) == role::writer ? 1 : 0;
        count_in(role_of(node), node.who);
        return true;
    }

    void admit_readers(bool past_writers) noexcept {
        std::uint32_t readers = lock_.queue_.size() - lock_.writers_waiting_;
        for (detail::waiter* next = locked_.front(); readers != 0;) {
            detail::waiter& node = *std::exchange(next, next->next);
            if (role_of(node) == role::reader) {
                admit(node);
                --readers;
            } else if (!past_writers) {
                return;
            }
        }
    }

    void admit_writer(bool past_readers) noexcept {
        for (detail::waiter* node = locked_.front(); node && lock_.writers_waiting_ != 0;
             node = node->next) {
            if (role_of(*node) == role::writer ? admit(*node) : !past_readers)
                return;
        }
    }

    // A waiter that has timed out may hold others up, but only until it runs and comes here itself.
    void admit_waiters(bool after_writer) noexcept {
        const sharing_policy policy = lock_.policy_;
        if (!is_written()) {
            if (policy == sharing_policy::writers_first) {
                if (lock_.writers_waiting_ == 0)
                    admit_readers(true);
            } else {
                admit_readers(policy == sharing_policy::readers_first ||
                              (policy == sharing_policy::alternating && after_writer));
            }
            if (is_free())
                admit_writer(policy != sharing_policy::arrival_order);
        }
        if (locked_.empty())
            locked_.state &= ~queued;
    }

    shared_mutex& lock_;
    detail::strand& self_;
    detail::locked_queue locked_;
};

bool shared_mutex::take_slow(role as, detail::deadline limit) {
    detail::strand& self = detail::current_strand();
    if (limit == detail::never &&
        (queue_.state(detail::relaxed) & ~queued) == arbiter::held_by(self)) {
        detail::watch_lock(detail::lock_event::released, this);
        detail::reject_self_deadlock(
            this, detail::message("baton: %s locked a shared_mutex that it holds for writing",
                                  describe(self).c_str()));
    }
    const detail::trace::contention waited(name_of(detail::wait_kind::shared_mutex), this, limit);
    const bool expired = detail::has_expired(limit);
    // Spinners have no order, and once somebody is queued the lock is not let go but handed over.
    if (!expired && policy_ != sharing_policy::arrival_order) {
        const auto attempt = [&] {
            return (as == role::reader || queue_.state(detail::relaxed) == 0) && take_fast(as);
        };
        for (detail::spinner spin(this);
             (queue_.state(detail::relaxed) & queued) == 0 && spin.pause();) {
            if (attempt())
                return true;
        }
        // A reader that the policy lets pass the queue has no reason to stay outside.
        const bool may_pass = as == role::reader && policy_ == sharing_policy::readers_first &&
                              (queue_.state(detail::relaxed) & written) == 0;
        if (!may_pass && detail::linger_outside(limit, attempt))
            return true;
    }
    detail::section inside(self);
    return arbiter(*this, inside).take(as, limit, expired);
}

void shared_mutex::give_slow(role as) noexcept {
    detail::section inside;
    arbiter(*this, inside).give(as);
}

}  // namespace baton
