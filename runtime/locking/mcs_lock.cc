// The queues of mcs_lock and numa_mcs_lock.
//
// The NUMA-aware one is CNA (Dice and Kogan, EuroSys 2019). A leaving head looks for a successor on
// its own node, and moves the waiters that it skips to a second queue, which travels with the head.
// That queue goes back in front when no local waiter is left, or after most_local_hand_overs.
#include <baton/mcs_lock.h>

#include "locking/queued_lock.h"
#include "locking/turn_signal.h"
#include "numa/topology.h"
#include "trace/timed_wait.h"

namespace baton::detail {

struct alignas(arch::cache_line) mcs_node {
    // Waiters that were passed over, linked by `next`.
    struct skipped_queue {
        mcs_node* first = nullptr;
        mcs_node* last = nullptr;
        unsigned hand_overs = 0;
    };

    atomic<mcs_node*> next;
    turn_signal turn;
    unsigned numa_node = 0;
    // Written by the predecessor before it passes the turn.
    skipped_queue skipped;
};

namespace {

class mcs_place {
public:
    explicit mcs_place(atomic<mcs_node*>& tail) noexcept : tail_(tail) {}

    // Release, twice: publishes the node to its two neighbours.
    void wait_to_be_head(const void* lock, bool worth_spinning) noexcept {
        mcs_node* predecessor = nullptr;
        {
            // The predecessor waits for the link, so this task must not be stopped before it.
            const section not_preempted;
            predecessor = tail_.exchange(&own_, acq_rel);
            if (predecessor)
                predecessor->next.store(&own_, release);
        }
        if (predecessor)
            own_.turn.wait(lock, worth_spinning);
    }

    bool successor_spins() const noexcept {
        const mcs_node* next = own_.next.load(acquire);
        return next && !next->turn.has_parked_waiter();
    }

    strand* leave() noexcept {
        mcs_node* next = successor_or_set_tail(nullptr);
        return next ? next->turn.pass() : nullptr;
    }

protected:
    // Null if this node was the last, and has been replaced.
    mcs_node* successor_or_set_tail(mcs_node* replacement) noexcept {
        mcs_node* next = own_.next.load(acquire);
        mcs_node* expected = &own_;
        if (next || tail_.compare_exchange(expected, replacement, acq_rel))
            return next;
        for (backoff wait; !(next = own_.next.load(acquire));)
            wait.pause();
        return next;
    }

    mcs_node own_;

private:
    atomic<mcs_node*>& tail_;
};

class numa_mcs_place : public mcs_place {
public:
    explicit numa_mcs_place(atomic<mcs_node*>& tail) noexcept : mcs_place(tail) {
        own_.numa_node = current_numa_node();
    }

    strand* leave() noexcept {
        mcs_node::skipped_queue& skipped = own_.skipped;
        mcs_node* next = successor_or_set_tail(skipped.last);
        if (!next)
            return skipped.first ? skipped.first->turn.pass() : nullptr;
        if (skipped.hand_overs < most_local_hand_overs) {
            if (mcs_node* local = skip_to_local(next)) {
                ++skipped.hand_overs;
                local->skipped = skipped;
                return local->turn.pass();
            }
        }
        if (!skipped.first)
            return next->turn.pass();
        skipped.last->next.store(next, release);
        return skipped.first->turn.pass();
    }

private:
    // Changes nothing if it finds none. Every node that it moves has a successor, so is not the
    // tail.
    mcs_node* skip_to_local(mcs_node* first) noexcept {
        mcs_node* last_remote = nullptr;
        mcs_node* local = first;
        while (local && local->numa_node != own_.numa_node)
            last_remote = std::exchange(local, local->next.load(acquire));
        if (local && last_remote) {
            mcs_node::skipped_queue& skipped = own_.skipped;
            last_remote->next.store(nullptr, relaxed);
            if (skipped.last)
                skipped.last->next.store(first, release);
            else
                skipped.first = first;
            skipped.last = last_remote;
        }
        return local;
    }
};

}  // namespace
}  // namespace baton::detail

namespace baton {

void mcs_lock::lock_slow() noexcept {
    const detail::trace::contention waited("mcs_lock", this);
    detail::mcs_place place(tail_);
    lock_through(place);
}

void numa_mcs_lock::lock_slow() noexcept {
    const detail::trace::contention waited("numa_mcs_lock", this);
    if (detail::numa_node_count() == 1) {
        detail::mcs_place place(tail_);
        return lock_through(place);
    }
    detail::numa_mcs_place place(tail_);
    lock_through(place);
}

}  // namespace baton
