#include "sched/idle_workers.h"

#include <mutex>

#include "numa/node_map.h"
#include "sched/worker.h"

namespace baton::detail {

idle_workers::census idle_workers::change(std::uint32_t amount) noexcept {
    const census after(counts_.fetch_add(amount, seq_cst) + amount);
    fence(seq_cst);
    return after;
}

void idle_workers::announce_arrival() noexcept {
    // Pairs with the fences in change() and try_begin_nap().
    fence(seq_cst);
    if (count().wants_waking())
        wake_one();
    else if (worker* napper = napper_.load(relaxed))
        napper->wake_up();
}

// The latest sleeper is woken first: its cache is the warmest.
idle_workers::census idle_workers::begin_sleep(worker& sleeper) noexcept {
    const std::lock_guard hold(lock_);
    sleepers_[sleeper.numa_node].push_front(sleeper);
    sleeper.is_listed_asleep = true;
    return change(one_asleep - one_searching);
}

void idle_workers::end_sleep(worker& sleeper) noexcept {
    const std::lock_guard hold(lock_);
    if (sleeper.is_listed_asleep)
        unlist(sleeper);
}

bool idle_workers::try_begin_nap(worker& napper) noexcept {
    worker* nobody = nullptr;
    const bool alone = napper_.compare_exchange(nobody, &napper, seq_cst);
    fence(seq_cst);
    return alone;
}

void idle_workers::wake_one() noexcept {
    const unsigned node = current_numa_node();
    std::unique_lock hold(lock_);
    if (!count().wants_waking())
        return;
    worker& sleeper = nearest_sleeper(node);
    unlist(sleeper);
    hold.unlock();
    sleeper.wake_up();
}

// There is a sleeper.
worker& idle_workers::nearest_sleeper(unsigned node) const noexcept {
    if (const node_map* nodes = numa_nodes()) {
        for (const unsigned near : nodes->nearest_first(node)) {
            if (!sleepers_[near].empty())
                return *sleepers_[near].front();
        }
    }
    return *sleepers_[0].front();
}

void idle_workers::unlist(worker& sleeper) noexcept {
    sleepers_[sleeper.numa_node].remove(sleeper);
    sleeper.is_listed_asleep = false;
    change(one_searching - one_asleep);
}

}  // namespace baton::detail
