// One runtime: its workers, their threads, and the count of its tasks.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/switch_point.h>

#include <memory>
#include <vector>

#include "base/futex.h"
#include "base/settings.h"
#include "debug/inspector.h"
#include "numa/placement.h"
#include "sched/crew.h"
#include "sched/fork.h"
#include "sched/idle_workers.h"
#include "sched/inbox.h"
#include "sched/watchdog.h"
#include "sched/worker.h"

namespace baton::detail {

class scheduler {
public:
    // Throws std::system_error if it cannot start its threads.
    explicit scheduler(const settings& chosen);
    scheduler(const scheduler&) = delete;
    scheduler& operator=(const scheduler&) = delete;
    // No task may be left.
    ~scheduler();

    const settings& chosen() const noexcept { return settings_; }
    unsigned size() const noexcept { return settings_.workers; }
    unsigned processors() const noexcept { return settings_.processors; }
    worker& worker_at(unsigned index) const noexcept { return *workers_[index]; }
    const placement& places() const noexcept { return places_; }
    stack_pool& default_stacks() const noexcept { return default_stacks_; }

    // Only the first `count` workers run movable tasks. The others stand down: they pass on what
    // they have, and count as neither searching nor asleep.
    void set_active_workers(unsigned count) noexcept;
    unsigned active_workers() const noexcept { return active_workers_.load(relaxed); }

    // Zero is off.
    void set_time_slice(std::chrono::nanoseconds slice) noexcept {
        time_slice_.store(slice.count(), relaxed);
    }
    std::chrono::nanoseconds time_slice() const noexcept {
        const std::chrono::nanoseconds slice(time_slice_.load(relaxed));
        // An explored program's one active worker must make up for the others.
        return slice.count() == 0 && is_explored() && size() > 1 ? std::chrono::milliseconds(10)
                                                                 : slice;
    }

    // Makes a task ready, from any thread, when it cannot go in the caller's own queue.
    void submit(strand& task) noexcept;

    // Counts a task's start or end, on the caller's worker if that is one of ours.
    void count_spawn(worker* here) noexcept {
        if (here)
            here->spawned.add_one();
        else
            spawned_outside_.fetch_add(1, release);
    }

    void count_finish(worker* here) noexcept {
        if (here)
            here->finished.add_one();
        else
            count_finish_outside();
    }

    // Exact, unless a plain thread spawns meanwhile.
    bool has_no_tasks() const noexcept;
    void wait_for_no_tasks() noexcept;

    // From a worker that has found nothing to run.
    void report_idle() noexcept;
    bool is_stopping() const noexcept { return stopping_.load(acquire); }

    idle_workers idle;
    // Movable tasks that were made ready outside the workers.
    inbox arrivals;
    crew threads{*this};
    watchdog dog{*this};

private:
    class outside_call;

    void count_finish_outside() noexcept;
    void stop() noexcept;

    const inspector_lease inspector_;
    const settings settings_;
    stack_pool& default_stacks_;
    std::vector<std::unique_ptr<worker>> workers_;
    const placement places_;
    fork_barrier fork_barrier_;
    // An explored program's tasks stay on one thread, so that what they find there repeats.
    atomic<unsigned> active_workers_{is_explored() ? 1 : settings_.workers};
    atomic<std::int64_t> time_slice_{settings_.time_slice.count()};
    atomic<bool> draining_;
    atomic<bool> stopping_;

    alignas(arch::cache_line) atomic<std::uint64_t> spawned_outside_;
    atomic<std::uint64_t> finished_outside_;
    atomic<unsigned> outside_calls_;
    doorbell maybe_drained_;
};

// The scheduler for a plain thread's spawn, which has counted that spawn already.
scheduler& admit_outside_spawn();

}  // namespace baton::detail
