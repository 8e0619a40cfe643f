// A scheduler's kernel threads: one for each worker, one for each task that is preempted or stuck
// in the kernel right now, and spares.
//
// Starting a thread takes locks in the C library that a preempted task may hold. So that is left to
// a recruiter thread, which nobody waits for, and which keeps a few spares ready.
//
// No thread ends before the scheduler does: io_uring cancels the requests of a thread that exits.
#pragma once

#include <baton/detail/list.h>

#include <csignal>
#include <deque>
#include <thread>

#include "base/futex.h"
#include "base/spin_lock.h"
#include "sched/carrier.h"
#include "sched/strand.h"
#include "sched/wake_steering.h"

namespace baton::detail {

class scheduler;

class crew {
public:
    explicit crew(scheduler& runtime) noexcept : runtime_(runtime) {}

    // Gives every worker a thread. Throws std::system_error, after which stop() is still due.
    void start();
    // The scheduler is stopping, and its workers have been told.
    void stop() noexcept;

    // Who should get a worker whose task cannot go on: its next task if that has a thread already,
    // else a spare, else any of its tasks that has a thread. Null if there is nobody, for now. The
    // caller holds the worker's lock, and must hand_over(). `stopped_first` swaps the last two.
    strand* find_successor(worker& vacated, bool stopped_first) noexcept;

    // Takes the calling thread to its next worker's NUMA node. `last` is null for its first.
    void follow(const worker* last, const worker& next) const noexcept;

private:
    struct member {
        carrier host;
        wake_steering steering;
        std::thread thread;
    };

    void add_thread(worker* first);
    void recruit() noexcept;
    bool promise_spare() noexcept;
    bool is_short_handed() noexcept;
    void serve(carrier& host, strand& home, worker* first) noexcept;
    worker* wait_as_spare(carrier& host, bool is_new) noexcept;
    strand* take_spare() noexcept;

    scheduler& runtime_;
    // That of the thread that started the runtime.
    sigset_t signal_mask_{};
    // The recruiter's alone while it runs.
    std::deque<member> members_;
    std::thread recruiter_;
    doorbell recruiter_bell_;
    atomic<pid_t> recruiter_id_;

    spin_lock lock_;
    list<strand> spares_;
    unsigned spare_count_ = 0;
    unsigned spares_coming_ = 0;
    // How many spares to keep ready. It grows each time they run out.
    unsigned reserve_ = 1;
    bool spare_was_missed_ = false;
};

// Gives a worker to the thread that waits as `successor`. The caller holds the worker's lock.
void hand_over(worker& given, strand& successor) noexcept;

// The same for the caller's own worker, inside its section. The caller is left without one.
void hand_over_own(carrier& host, strand& successor) noexcept;

// Sleeps, inside a section and without a worker, until hand_over(), or for a null result
// crew::stop().
worker* wait_for_worker(strand& self) noexcept;

}  // namespace baton::detail
