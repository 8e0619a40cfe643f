// The queues of clh_lock and numa_clh_lock.
//
// The NUMA-aware one is a cohort lock (Dice, Marathe and Shavit, PPoPP 2012). Each NUMA node has a
// queue, whose head stands in a second queue for all of them. A leaving head passes that place on
// to its own successor, until there is none or it has been passed most_local_hand_overs times.
#include <baton/clh_lock.h>

#include <utility>

#include "locking/clh_nodes.h"
#include "locking/queued_lock.h"
#include "numa/topology.h"
#include "trace/timed_wait.h"

namespace baton::detail {
namespace {

class clh_place {
public:
    // `inherited` is a node that is at the head of this queue already.
    explicit clh_place(atomic<clh_node*>& tail, clh_node* inherited = nullptr) noexcept
        : tail_(&tail), own_(inherited) {}

    void wait_to_be_head(const void* lock, bool worth_spinning) noexcept {
        own_ = &take_clh_node();
        // Release: publishes the node's reset. Acquire: that of the predecessor.
        if (clh_node* predecessor = tail_->exchange(own_, acq_rel)) {
            predecessor->turn.wait(lock, worth_spinning);
            give_clh_node(*predecessor);
        }
    }

    // Once true it stays true, since nobody leaves a queue but its head.
    bool has_successor() const noexcept { return tail_->load(relaxed) != own_; }
    bool successor_spins() const noexcept {
        return has_successor() && !own_->turn.has_parked_waiter();
    }

    strand* leave() noexcept {
        clh_node* expected = own_;
        if (has_successor() || !tail_->compare_exchange(expected, nullptr, acq_rel))
            return own_->turn.pass();
        give_clh_node(*own_);
        return nullptr;
    }

    clh_node* node() const noexcept { return own_; }

private:
    atomic<clh_node*>* tail_;
    clh_node* own_;
};

class cohort_place {
public:
    cohort_place(atomic<clh_node*>& all_cohorts, cohort& own) noexcept
        : cohort_(own), all_cohorts_(all_cohorts), local_(own.tail), global_(all_cohorts) {}

    void wait_to_be_head(const void* lock, bool worth_spinning) noexcept {
        local_.wait_to_be_head(lock, worth_spinning);
        global_ = clh_place(all_cohorts_, cohort_.turn);
        if (!cohort_.turn)
            global_.wait_to_be_head(lock, worth_spinning);
    }

    bool successor_spins() const noexcept {
        return stays_local() ? local_.successor_spins() : global_.successor_spins();
    }

    strand* leave() noexcept {
        if (stays_local()) {
            cohort_.turn = global_.node();
            cohort_.hand_overs += global_.has_successor() ? 1 : 0;
            return local_.leave();
        }
        cohort_.turn = nullptr;
        cohort_.hand_overs = 0;
        strand* head = global_.leave();
        // The cohort's next head is not the lock's, and must run now to join the other queue.
        if (strand* local_head = local_.leave()) {
            section inside;
            wake(inside, *local_head);
        }
        return head;
    }

private:
    bool stays_local() const noexcept {
        return local_.has_successor() && cohort_.hand_overs < most_local_hand_overs;
    }

    cohort& cohort_;
    atomic<clh_node*>& all_cohorts_;
    clh_place local_;
    clh_place global_;
};

}  // namespace
}  // namespace baton::detail

namespace baton {

void clh_lock::lock_slow() noexcept {
    const detail::trace::contention waited("clh_lock", this);
    detail::clh_place place(tail_);
    lock_through(place);
}

void numa_clh_lock::lock_slow() noexcept {
    const detail::trace::contention waited("numa_clh_lock", this);
    if (detail::numa_node_count() == 1) {
        detail::clh_place place(tail_);
        return lock_through(place);
    }
    detail::cohort_place place(tail_,
                               cohorts_[detail::current_numa_node() % cohorts_.size()].members);
    lock_through(place);
}

}  // namespace baton
