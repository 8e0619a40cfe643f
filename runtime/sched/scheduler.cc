#include "sched/scheduler.h"

#include <algorithm>

#include "explore/hooks.h"
#include "numa/topology.h"
#include "sched/overflow.h"
#include "sched/preemption.h"

namespace baton::detail {

// Keeps the scheduler alive for a thread whose call may let the last task end.
class scheduler::outside_call {
public:
    explicit outside_call(scheduler& runtime) noexcept : calls_(runtime.outside_calls_) {
        calls_.fetch_add(1, relaxed);
    }
    outside_call(const outside_call&) = delete;
    outside_call& operator=(const outside_call&) = delete;
    // Release: pairs with the acquire in stop().
    ~outside_call() { calls_.fetch_sub(1, release); }

private:
    atomic<unsigned>& calls_;
};

scheduler::scheduler(const settings& chosen)
    : settings_(chosen),
      default_stacks_(stack_pool::for_size(chosen.stack_size)),
      places_(chosen.workers, cpu_mask::of_this_thread(), current_numa_node()) {
    watch_for_overflows();
    take_preemption_signal();
    for (unsigned index = 0; index < size(); ++index)
        workers_.push_back(std::make_unique<worker>(*this, index, size(), default_stacks_));
    try {
        threads.start();
        dog.start();
    } catch (...) {
        stop();
        throw;
    }
}

scheduler::~scheduler() {
    stop();
}

void scheduler::stop() noexcept {
    stopping_.store(true, release);
    dog.stop();
    for (const auto& each : workers_)
        each->wake_up();
    threads.stop();
    for (backoff wait; outside_calls_.load(acquire) != 0;)
        wait.pause();
}

// The bell carries the new count to each worker that it concerns.
void scheduler::set_active_workers(unsigned count) noexcept {
    if (is_explored())
        return;
    const unsigned before = active_workers_.exchange(count, relaxed);
    for (unsigned index = std::min(before, count); index < std::max(before, count); ++index)
        worker_at(index).wake_up();
}

void scheduler::submit(strand& task) noexcept {
    const outside_call alive(*this);
    if (task.pinned_to == strand::unpinned) {
        arrivals.push(task);
        idle.announce_arrival();
    } else {
        worker& target = worker_at(static_cast<unsigned>(task.pinned_to));
        target.pinned_inbox.push(task);
        target.wake_up();
    }
}

void scheduler::count_finish_outside() noexcept {
    const outside_call alive(*this);
    finished_outside_.fetch_add(1, release);
    report_idle();
}

// The ends are read first. Each end that is seen brings its own spawn, and those that the task
// made, into view. So the sums are equal only if no task was alive between the two passes.
bool scheduler::has_no_tasks() const noexcept {
    std::uint64_t finished = finished_outside_.load(acquire);
    for (const auto& each : workers_)
        finished += each->finished.read();
    std::uint64_t spawned = spawned_outside_.load(acquire);
    for (const auto& each : workers_)
        spawned += each->spawned.read();
    return spawned == finished;
}

void scheduler::wait_for_no_tasks() noexcept {
    draining_.store(true, relaxed);
    // Pairs with the fence in report_idle().
    fence(seq_cst);
    while (!has_no_tasks()) {
        if (is_explored())
            explore::await_a_task_end();
        else
            maybe_drained_.wait();
    }
}

void scheduler::report_idle() noexcept {
    fence(seq_cst);
    if (draining_.load(relaxed) && has_no_tasks())
        maybe_drained_.ring();
}

}  // namespace baton::detail
