#include "sched/worker.h"

#include <algorithm>

#include "base/clock.h"
#include "sched/dispatch.h"
#include "sched/scheduler.h"
#include "sched/section.h"

namespace baton::detail {
namespace {

// A busy worker reads the clock about this often, and at least every `longest_stride` switches.
constexpr microseconds chore_interval{20};
constexpr unsigned longest_stride = 64;

// How long joins may keep the front of the queue waiting.
constexpr milliseconds longest_overtaking{1};

// How often a busy worker compares its queue with another's.
constexpr milliseconds evening_interval{1};

// A thief holds up its victim for a cache miss a task.
constexpr std::size_t largest_haul = 32;

}  // namespace

worker::worker(scheduler& owner_of_all, unsigned own_index, unsigned workers, stack_pool& pool)
    : runtime(owner_of_all),
      index(own_index),
      numa_node(runtime.places().node_of(index)),
      stacks(pool, numa_node),
      sightings_(workers) {}

void worker::enqueue_all(list<strand> tasks) noexcept {
    while (strand* task = tasks.pop_front())
        enqueue(*task);
}

bool worker::collect() noexcept {
    const std::uint64_t before = ready.last_ticket();
    if (is_past(timers.next_due())) {
        list<strand> due = timers.expire(now());
        while (strand* task = due.pop_front()) {
            note_wake(*task);
            enqueue(*task);
        }
    }
    if (io && io->is_awaited())
        io->poll();
    if (const std::size_t count = pinned_inbox.size())
        enqueue_all(pinned_inbox.take(count));
    if (const std::size_t count = runtime.arrivals.size(); count != 0 && !stands_down()) {
        const std::size_t share = count / runtime.active_workers() + 1;
        enqueue_all(runtime.arrivals.take(std::min(share, 4 * largest_haul)));
    }
    return ready.last_ticket() != before;
}

bool worker::stands_down() const noexcept {
    return index >= runtime.active_workers();
}

void worker::pass_on_tasks() noexcept {
    while (strand* task = ready.pop_movable())
        runtime.submit(*task);
}

void worker::do_chores() noexcept {
    const deadline time = now();
    chore_rounds_.add_one();
    pace_chores(time);
    const bool had_io = io && io->is_awaited();
    const bool collected = collect();
    // The kernel carries out a batch as it is submitted. If that time counted as the tasks', the
    // batches would shrink to a call or two.
    if (had_io)
        last_chores_ = now();
    if (stands_down()) [[unlikely]]
        return pass_on_tasks();
    watch_front(time);
    if (time >= next_evening_)
        even_out(time);
    if (collected && ready.movable_count() != 0)
        runtime.idle.offer_work();
}

void worker::catch_up() noexcept {
    switches_to_chores_ = 1;
    collect();
    if (stands_down())
        pass_on_tasks();
    if (ready.movable_count() != 0)
        runtime.idle.offer_work();
}

// Release: a watchdog that sees these sees the thread's id.
void worker::begin_running_tasks() noexcept {
    watched_thread.store(owner.load(relaxed), release);
    runs_tasks.store(true, release);
    runtime.dog.rouse();
    // The watchdog, which moves it, may have dozed.
    if (is_profiled.load(relaxed)) [[unlikely]]
        trace::advance_coarse_clock();
}

bool worker::wait(deadline limit) noexcept {
    if (io && io->is_awaited())
        return bell_.wait_elsewhere([&] { io->wait(limit); });
    return bell_.wait(limit);
}

void worker::pace_chores(deadline time) noexcept {
    const auto taken = std::max(time - last_chores_, nanoseconds(1));
    const auto fitting =
        static_cast<std::uint64_t>(chore_stride_ * nanoseconds(chore_interval) / taken);
    chore_stride_ = static_cast<unsigned>(
        std::clamp<std::uint64_t>(fitting, 1, std::min(2 * chore_stride_, longest_stride)));
    switches_to_chores_ = chore_stride_;
    last_chores_ = time;
}

void worker::watch_front(deadline time) noexcept {
    const strand* front = ready.front();
    if (!front)
        return;
    const std::uint64_t ticket = front->ticket.load(relaxed);
    if (ticket != own_front_.last_ticket)
        own_front_ = {ticket, time};
    else if (time - own_front_.when > longest_overtaking)
        front_is_overdue_ = true;
}

// A worker whose tasks only yield is never idle, and so would never steal.
void worker::even_out(deadline time) noexcept {
    next_evening_ = time + evening_interval;
    next_neighbour_ = (next_neighbour_ + 1) % runtime.active_workers();
    worker& neighbour = runtime.worker_at(next_neighbour_);
    if (&neighbour == this)
        return;
    const std::size_t own = ready.movable_count();
    // A lone task is worth taking only if it is stuck there.
    if (neighbour.ready.movable_count() > own + 1
            ? take_share(neighbour, ready_queue::no_ticket - 1)
            : own == 0 && steal_from(neighbour, time, evening_interval))
        runtime.idle.offer_work();
}

bool worker::steal_from(worker& victim, deadline time, deadline::duration age) noexcept {
    sighting& seen = sightings_[victim.index];
    if (time - seen.when < age)
        return false;
    if (victim.ready.oldest_movable() > seen.last_ticket) {
        seen = {victim.ready.last_ticket(), time};
        return false;
    }
    return take_share(victim, seen.last_ticket);
}

bool worker::take_share(worker& victim, std::uint64_t last_ticket) noexcept {
    list<strand> haul;
    if (const visit turn(victim); turn) {
        const std::size_t theirs = victim.ready.movable_count();
        const std::size_t excess = theirs - std::min(theirs, ready.movable_count());
        std::size_t left = std::min((excess + 1) / 2, largest_haul);
        for (; left != 0 && victim.ready.oldest_movable() <= last_ticket; --left)
            haul.push_back(*victim.ready.pop_movable());
    }
    const bool stole = !haul.empty();
    enqueue_all(haul);
    return stole;
}

}  // namespace baton::detail
