// The thread that keeps one task from stalling the others on its worker.
//
// While any worker runs tasks it looks at each at least every 2 ms. For one that is still in
// the same task it does the worker's chores, and then
//   - if the task sleeps in the kernel, gives the worker to another thread;
//   - if its time slice is over and others are ready, asks it to stop (preemption.h).
//
// It never allocates, and takes no lock that a task could hold, so no task can stall it.
#pragma once

#include <baton/arch/atomic.h>

#include <cstdint>
#include <thread>
#include <vector>

#include "base/asymmetric_fence.h"
#include "base/clock.h"
#include "base/futex.h"

namespace baton::detail {

class scheduler;
struct carrier;
struct worker;

class watchdog {
public:
    explicit watchdog(scheduler& runtime) noexcept : runtime_(runtime) {}

    void start();
    // The scheduler is stopping.
    void stop() noexcept;

    // After a worker has set runs_tasks. The fence pairs with the one in doze().
    void rouse() noexcept {
        light_fence();
        if (dozing_.load(relaxed)) [[unlikely]]
            bell_.ring();
    }

private:
    // What it last saw of a worker.
    struct note {
        std::uint64_t runs = 0;
        std::uint64_t chore_rounds = 0;
        deadline run_began{};
        deadline looked{};
        nanoseconds cpu_time{};
        // The thread's processor time when it was asked to stop, or last took a signal.
        nanoseconds last_heard{};
        unsigned signals_taken = 0;
        std::uint64_t run_asked_to_stop = 0;
        std::uint64_t last_blocked_run = 0;
        bool let_stopped_go_first = false;
    };

    enum class finding { idle, active, suspect, stalled };

    void watch() noexcept;
    void doze() noexcept;
    finding look_at(worker& watched, note& last) noexcept;
    finding step_in(worker& watched, note& seen, bool blocked) noexcept;
    finding relieve_blocked(worker& watched, note& seen) noexcept;
    void end_slice(worker& watched, note& seen) noexcept;
    bool take_worker(worker& watched, bool stopped_first) noexcept;

    scheduler& runtime_;
    std::vector<note> notes_;
    std::thread thread_;
    atomic<bool> dozing_;
    bool has_seen_io_ = false;
    doorbell bell_;
};

}  // namespace baton::detail
