// Which workers have nothing to run, and when to wake one.
//
// An idle worker first searches, and then sleeps. Waking one costs a system call, so new work wakes
// a sleeper only if nobody is searching. That loses a wake-up if the last searcher has just looked
// and is about to sleep, so the two sides cross:
//
//   offering work                     the last searcher
//     queue the task                    count itself asleep
//     fence                             fence
//     if nobody searches, wake one      look at every queue again
//
// At least one of them sees the other. Workers queue tasks all the time and sleep rarely, so theirs
// is the light fence and the sleeper's the heavy one.
//
// A searcher that finds work is relied on in the same way, so the last one wakes a successor.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/list.h>

#include <array>
#include <cstdint>

#include "base/asymmetric_fence.h"
#include "base/spin_lock.h"
#include "numa/topology.h"

namespace baton::detail {

struct worker;

class alignas(arch::cache_line) idle_workers {
public:
    class census {
    public:
        explicit census(std::uint32_t word) noexcept : word_(word) {}
        unsigned searching() const noexcept { return word_ / one_searching; }
        unsigned asleep() const noexcept { return word_ % one_searching; }
        unsigned idle() const noexcept { return searching() + asleep(); }
        bool wants_waking() const noexcept { return word_ != 0 && word_ < one_searching; }

    private:
        std::uint32_t word_;
    };

    census count() const noexcept { return census(counts_.load(relaxed)); }

    // After a worker has put a movable task in its own queue.
    [[gnu::always_inline]] void offer_work() noexcept {
        light_fence();
        if (count().wants_waking()) [[unlikely]]
            wake_one();
    }

    // After any thread has put a task in the scheduler's arrivals.
    void announce_arrival() noexcept;

    // These return the counts that they leave, and are full fences.
    census begin_search() noexcept { return change(one_searching); }
    census end_search() noexcept { return change(0U - one_searching); }
    census begin_sleep(worker& sleeper) noexcept;

    // The worker counts as searching again, whether or not somebody woke it.
    void end_sleep(worker& sleeper) noexcept;

    // A searcher may nap, and still counts as searching. Only arrivals cut a nap short.
    bool try_begin_nap(worker& napper) noexcept;
    void end_nap() noexcept { napper_.store(nullptr, relaxed); }

    // Turns the sleeper nearest to the caller into a searcher, unless somebody searches already.
    [[gnu::cold]] void wake_one() noexcept;

private:
    static constexpr std::uint32_t one_asleep = 1;
    static constexpr std::uint32_t one_searching = 1U << 16;

    census change(std::uint32_t amount) noexcept;
    worker& nearest_sleeper(unsigned node) const noexcept;
    void unlist(worker& sleeper) noexcept;

    atomic<std::uint32_t> counts_;
    alignas(arch::cache_line) spin_lock lock_;
    atomic<worker*> napper_;
    std::array<list<worker>, most_numa_nodes> sleepers_;
};

}  // namespace baton::detail
