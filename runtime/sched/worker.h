// A worker is the right to run tasks, with the queue, timers and caches that go with it. It is not
// a kernel thread: a carrier holds it.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/deadline.h>

#include <cstdint>
#include <memory>
#include <vector>

#include "base/futex.h"
#include "base/spin_lock.h"
#include "sched/inbox.h"
#include "sched/poller.h"
#include "sched/ready_queue.h"
#include "sched/stack_cache.h"
#include "sched/timer_wheel.h"

namespace baton::detail {

class scheduler;
struct carrier;

// A count that one thread at a time raises and any thread reads.
class tally {
public:
    void add_one() noexcept { count_.store(count_.load(relaxed) + 1, release); }
    std::uint64_t read() const noexcept { return count_.load(acquire); }

private:
    atomic<std::uint64_t> count_;
};

// What a worker last saw of another's queue.
struct sighting {
    std::uint64_t last_ticket = 0;
    deadline when{};
};

struct alignas(arch::cache_line) worker : list_link<worker> {
    worker(scheduler& owner_of_all, unsigned own_index, unsigned workers, stack_pool& pool);

    // Puts a task in the ready queue without telling idle workers.
    void enqueue(strand& task) noexcept {
        if (task.pinned_to != strand::unpinned) [[unlikely]]
            return ready.push_pinned(task);
        enqueue_movable(task);
    }

    [[gnu::always_inline]] void enqueue_movable(strand& task) noexcept {
        if (!task.started)
            task.unstarted_on.store(this, relaxed);
        ready.push_movable(task);
    }

    // Every switch counts down to the next round of chores.
    void count_switch() noexcept {
        if (--switches_to_chores_ == 0) [[unlikely]]
            do_chores();
    }

    // Collects, looks after fairness, and now and then takes a share from a busier worker.
    void do_chores() noexcept;

    // Takes a share from the next worker in turn, if that one has more ready.
    void even_out(deadline time) noexcept;

    strand* pop() noexcept {
        front_is_overdue_ = false;
        return ready.pop();
    }

    // As count_switch() and pop(), in the usual case that they need no call. Otherwise it does
    // nothing, and returns null.
    [[gnu::always_inline]] strand* switch_quickly() noexcept {
        if (switches_to_chores_ == 1 || !ready.has_only_movable()) [[unlikely]]
            return nullptr;
        --switches_to_chores_;
        front_is_overdue_ = false;
        return ready.pop_movable();
    }

    // Whether a join may run a task ahead of the queue. Each call counts as a switch.
    bool may_jump_queue() noexcept {
        count_switch();
        return !front_is_overdue_;
    }

    // Moves what is due or has come from outside into the ready queue, without telling idle
    // workers. Returns whether there was anything.
    bool collect() noexcept;

    // See scheduler::set_active_workers().
    bool stands_down() const noexcept;
    void pass_on_tasks() noexcept;

    // For a worker whose task has kept it from its chores.
    void catch_up() noexcept;

    // A run is one task's unbroken turn. The watchdog tells progress by these two counts.
    void count_run() noexcept { runs_.add_one(); }
    std::uint64_t runs() const noexcept { return runs_.read(); }
    std::uint64_t chore_rounds() const noexcept { return chore_rounds_.read(); }

    void end_slice() noexcept { overlong_run_ = runs(); }
    bool slice_is_over() const noexcept { return overlong_run_ == runs(); }

    // The owner, in its section, calls this before it runs tasks.
    void begin_running_tasks() noexcept;

    // Where an idle worker waits, for I/O, the limit and wake_up() alike. True for the last.
    bool wait(deadline limit) noexcept;

    // From any thread.
    void wake_up() noexcept {
        if (bell_.ring())
            io->interrupt();
    }

    bool is_wanted() const noexcept { return bell_.is_rung(); }

    // Takes some of the victim's tasks, if one has been waiting since a look at least `age` ago.
    bool steal_from(worker& victim, deadline time, deadline::duration age) noexcept;

    scheduler& runtime;
    const unsigned index;
    const unsigned numa_node;

    // For the watchdog: whether it is out of its idle loop, and on which thread.
    atomic<bool> runs_tasks;
    atomic<const carrier*> watched_thread;

    // Read by thieves.
    alignas(arch::cache_line) ready_queue ready;

    // The biased lock (section.h). `owner` and `entries_since_visit` change under `lock`.
    alignas(arch::cache_line) spin_lock lock;
    unsigned entries_since_visit = 0;
    atomic<carrier*> owner;

    // Null until a task does I/O here.
    std::unique_ptr<poller> io;
    stack_cache stacks;
    record_cache records;
    tally spawned;
    tally finished;

    // Tasks pinned here that were woken elsewhere.
    inbox pinned_inbox;
    // Under idle_workers' lock.
    bool is_listed_asleep = false;

    alignas(arch::cache_line) shared_timers timers;

private:
    void pace_chores(deadline time) noexcept;
    void watch_front(deadline time) noexcept;
    // Takes half of what the victim has more, among its tasks up to that ticket.
    bool take_share(worker& victim, std::uint64_t last_ticket) noexcept;
    void enqueue_all(list<strand> tasks) noexcept;

    alignas(arch::cache_line) unsigned switches_to_chores_ = 1;
    unsigned chore_stride_ = 1;
    tally runs_;
    tally chore_rounds_;
    std::uint64_t overlong_run_ = 0;
    bool front_is_overdue_ = false;
    deadline last_chores_{};
    sighting own_front_;
    deadline next_evening_{};
    unsigned next_neighbour_ = 0;
    std::vector<sighting> sightings_;

    alignas(arch::cache_line) doorbell bell_;
};

}  // namespace baton::detail
