// Stopping and starting strands. Everything here happens inside a section.
//
// Invariant ONE-WAKE: each suspend() is matched by exactly one wake(), which may come first.
// parker.h decides who makes that call.
#pragma once

#include "base/hooks.h"
#include "base/probes.h"
#include "base/wait_names.h"
#include "explore/hooks.h"
#include "sanitizers/tasks.h"
#include "sched/scheduler.h"
#include "sched/section.h"
#include "trace/wait_timer.h"

namespace baton::detail {

// Stops the caller until its wake(). A task's worker runs others meanwhile.
void suspend(section& inside) noexcept;
// The same, and the explorer has no say.
void suspend_really(section& inside) noexcept;

// A plain thread's form of it, which can have a limit. Returns whether it was woken.
bool sleep_on_bell(strand& self, deadline limit) noexcept;

// Around every wait, for reports and observers.
class waiting {
public:
    [[gnu::always_inline]] waiting(strand& self, wait_kind kind, const void* object) noexcept
        : self_(self), timer_(self, object) {
        BATON_PROBE(wait_begin, &self, name_of(kind), object);
        self.waits_on.store(object, relaxed);
        self.waits_for.store(kind, relaxed);
        observe<&observer::wait_began>(self, kind, object);
    }

    waiting(const waiting&) = delete;
    waiting& operator=(const waiting&) = delete;

    [[gnu::always_inline]] ~waiting() {
        BATON_PROBE(wait_end, &self_);
        if (may_be_on<tool::sanitizer | tool::observer>()) {
            if (must_announce())
                sanitizers::announce_woken(self_);
            observe<&observer::wait_ended>(self_);
        }
        timer_.end(self_);
        self_.waits_for.store(wait_kind::none, relaxed);
    }

private:
    strand& self_;
    trace::wait_timer timer_;
};

// For whoever ends a wait, before the waiter can run.
[[gnu::always_inline]] inline void time_wake(strand& target) noexcept {
    BATON_PROBE(wake, &target);
    if (BATON_IF_TOOL(tool::profiler, target.account.load(relaxed)))
        trace::stamp_wake(target);
}

// The same, and observers hear of it too.
inline void note_wake(strand& target) noexcept {
    observe<&observer::woken>(target);
    time_wake(target);
}

[[gnu::always_inline]] inline void note_run(const strand& task) noexcept {
    BATON_PROBE(task_run, &task);
    observe<&observer::task_running>(task);
}

// A whole wait, that has no deadline and needs no parker.
[[gnu::always_inline]] inline void suspend_on(section& inside, wait_kind kind,
                                              const void* object) noexcept {
    const waiting noted(inside.self(), kind, object);
    suspend(inside);
}

[[gnu::always_inline]] inline bool parker::park_inside(section& inside, deadline limit,
                                                       wait_kind kind,
                                                       const void* object) noexcept {
    const waiting noted(inside.self(), kind, object);
    if (limit == never) [[likely]]
        suspend(inside);
    else
        suspend_until(inside, limit);
    return current() == state::claimed;
}

// As suspend(), but runs `next`, which is in no queue.
void suspend_for(section& inside, strand& next) noexcept;

// Puts the calling task at the back of the ready queue.
void yield(section& inside) noexcept;

// Runs tasks, starting with `first`, until the worker has none left or this thread has lost it.
void run_from_home(section& inside, strand& first) noexcept;

inline bool may_run_on(const strand& task, const worker* here) noexcept {
    return here && task.runtime == &here->runtime &&
           (task.pinned_to == strand::unpinned ||
            static_cast<unsigned>(task.pinned_to) == here->index);
}

// For a target that is pinned, is a plain thread, or cannot run here.
[[gnu::noinline]] void make_ready_slowly(worker* here, strand& target) noexcept;

// A task goes to the caller's worker if it can, to keep a conversation on one core.
[[gnu::always_inline]] inline void make_ready(worker* here, strand& target) noexcept {
    if (!here || target.runtime != &here->runtime || target.pinned_to != strand::unpinned)
        [[unlikely]]
        return make_ready_slowly(here, target);
    scheduler& runtime = here->runtime;
    here->enqueue_movable(target);
    runtime.idle.offer_work();
}

[[gnu::cold, gnu::noinline]] void wake_with_tools(section& inside, strand& target) noexcept;

[[gnu::always_inline]] inline void wake(section& inside, strand& target) noexcept {
    if (BATON_IF_TOOL(tool::sanitizer | tool::observer | tool::explorer,
                      must_announce() || attached_observer.load(relaxed) || is_explored()))
        return wake_with_tools(inside, target);
    time_wake(target);
    make_ready(inside.held_worker(), target);
}

}  // namespace baton::detail
