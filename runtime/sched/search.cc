// An idle worker spins briefly, and then naps or sleeps.
//
// It takes a task from another worker only once that task has waited longer than the move costs.
// Tasks that wake each other in quick turns therefore stay on one core. Each of their turns would
// wake a sleeper for nothing, so while others are that busy one idle worker naps instead: it still
// counts as searching, and looks again when its timer fires.
//
// It tries the nearest NUMA node first. A task there that is too young to take gets one chance to
// age before a farther node is tried, and no more, since a conversation's tasks never do.
#include "sched/search.h"

#include <algorithm>

#include "base/clock.h"
#include "sched/scheduler.h"

namespace baton::detail {
namespace {

// About what a task loses by moving to a cold cache.
constexpr microseconds steal_age{5};

// The long spin is about the cost of a sleep and a wake-up. The short one is two looks.
constexpr microseconds long_spin{50};
constexpr microseconds short_spin = 2 * steal_age + microseconds(1);

constexpr microseconds nap_length{100};

// How long a worker sleeps before it gives unused stacks' memory back.
constexpr milliseconds trim_delay{1000};

class search {
public:
    explicit search(worker& self) noexcept : self_(self), runtime_(self.runtime) {}

    // False if the runtime is stopping.
    bool run() noexcept {
        runtime_.idle.begin_search();
        std::uint64_t activity = others_activity();
        for (bool fresh = true; !spin(fresh);) {
            if (runtime_.is_stopping())
                return false;
            if (self_.stands_down())
                break;
            runtime_.report_idle();
            const std::uint64_t before = std::exchange(activity, others_activity());
            fresh = !((activity != before || others_have_work()) && nap());
            if (fresh)
                sleep();
        }
        end_search();
        return true;
    }

private:
    // A spinner should not take a processor from a worker that has a use for it.
    bool may_spin_long() const noexcept {
        return runtime_.active_workers() <=
                   runtime_.processors() + runtime_.idle.count().asleep() &&
               runtime_.processors() > 1;
    }

    bool spin(bool fresh) noexcept {
        const microseconds length = fresh && may_spin_long() ? long_spin : short_spin;
        deadline time = now();
        if (fresh)
            stay_near_until_ = time + steal_age;
        for (const deadline end = time + length; time < end; time = now()) {
            if (!self_.ready.empty() || self_.collect() || steal(time))
                return true;
            arch::spin_hint();
        }
        return false;
    }

    bool steal(deadline time) noexcept {
        if (self_.stands_down())
            return false;
        const std::span<const worker_group> groups =
            runtime_.places().nearest_first(self_.numa_node);
        for (const worker_group& group : groups) {
            if (steal_within(group, time))
                return true;
            if (&group != &groups.back() && time < stay_near_until_ && has_work(group))
                break;
        }
        return false;
    }

    bool steal_within(worker_group group, deadline time) noexcept {
        // Each thief starts somewhere else.
        for (unsigned step = 1; step <= group.size; ++step) {
            const unsigned index = group.first + (self_.index + step) % group.size;
            if (index != self_.index &&
                self_.steal_from(runtime_.worker_at(index), time, steal_age))
                return true;
        }
        return false;
    }

    std::uint64_t others_activity() const noexcept {
        std::uint64_t tickets = 0;
        for (unsigned index = 0; index < runtime_.size(); ++index)
            tickets += runtime_.worker_at(index).ready.last_ticket();
        return tickets;
    }

    bool others_have_work() const noexcept { return has_work({0, runtime_.size()}); }

    bool has_work(worker_group group) const noexcept {
        for (unsigned index = group.first; index < group.first + group.size; ++index) {
            if (runtime_.worker_at(index).ready.movable_count() != 0)
                return true;
        }
        return false;
    }

    bool nap() noexcept {
        if (!runtime_.idle.try_begin_nap(self_))
            return false;
        if (runtime_.arrivals.size() == 0)
            self_.wait(std::min(now() + nap_length, self_.timers.next_due()));
        runtime_.idle.end_nap();
        return true;
    }

    void sleep() noexcept {
        const idle_workers::census left = runtime_.idle.begin_sleep(self_);
        // Another searcher takes over the duty to look again, though a napper is slow about it.
        const bool is_last = left.searching() == 0;
        if (is_last && left.asleep() != runtime_.size())
            heavy_fence();
        if (runtime_.arrivals.size() == 0 && !(is_last && others_have_work()))
            wait_for_bell();
        runtime_.idle.end_sleep(self_);
    }

    void wait_for_bell() noexcept {
        const deadline due = self_.timers.next_due();
        if (!stack_pool::any_to_trim()) {
            self_.wait(due);
            return;
        }
        const deadline trim_time = now() + trim_delay;
        if (self_.wait(std::min(due, trim_time)) || !is_past(trim_time))
            return;
        while (!self_.is_wanted() && !self_.collect() && stack_pool::trim_some()) {
        }
    }

    // A busy worker may have queued a task that this one cannot see yet, relying on its search.
    void end_search() noexcept {
        const idle_workers::census left = runtime_.idle.end_search();
        const bool others_are_busy = left.idle() + 1 < runtime_.size();
        if (left.wants_waking() && (others_are_busy || runtime_.arrivals.size() != 0))
            runtime_.idle.wake_one();
    }

    worker& self_;
    scheduler& runtime_;
    deadline stay_near_until_{};
};

// Until the worker is active again, or has a pinned task. False if the runtime is stopping.
bool stand_by(worker& self) noexcept {
    for (; self.stands_down(); self.collect()) {
        self.pass_on_tasks();
        if (!self.ready.empty())
            break;
        if (self.runtime.is_stopping())
            return false;
        self.runtime.report_idle();
        self.wait(self.timers.next_due());
    }
    return true;
}

}  // namespace

strand* find_work(worker& self) noexcept {
    for (self.collect();;) {
        if (!stand_by(self))
            return nullptr;
        if (!self.ready.empty())
            break;
        if (!search(self).run())
            return nullptr;
    }
    strand* task = self.pop();
    if (self.ready.movable_count() != 0)
        self.runtime.idle.offer_work();
    return task;
}

}  // namespace baton::detail
