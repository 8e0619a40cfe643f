// Tasks switch to one another directly. A thread goes home, to its own stack, only when it has
// nothing to run.
//
// A task can be woken, and reach another worker, before its own thread has switched away from it.
// Ruling that out would cost an atomic operation on each side of every wait. Instead a task's
// context is null until the switch has saved it, and a worker that finds it null waits. It waits at
// home, because two workers could each be waiting for the task that the other is leaving.
#include "sched/dispatch.h"

#include <utility>

#include "sanitizers/switch.h"
#include "sched/preemption.h"
#include "sched/task.h"

namespace baton::detail {
namespace {

void* task_main(void* first) noexcept;

[[gnu::always_inline]] inline void install(carrier& host, strand& next) noexcept {
    next.host = &host;
    next.context.store(nullptr, relaxed);
    next.ticket.store(0, relaxed);
    arch::set_thread_slot(&next);
}

[[gnu::always_inline]] inline void install_task(carrier& host, worker& here,
                                                strand& next) noexcept {
    install(host, next);
    here.count_run();
    note_run(next);
}

// Installs `next` and returns its context. If it cannot run yet, or is null, this does so for home.
[[gnu::always_inline]] inline void* install_started(carrier& host, strand* next) noexcept {
    // Acquire: pairs with the switch's store of the context.
    void* context = next ? next->context.load(acquire) : nullptr;
    if (!context) [[unlikely]] {
        host.arriving = next;
        context = host.home->context.load(relaxed);
        install(host, *host.home);
    } else {
        install_task(host, *host.held, *next);
    }
    return context;
}

[[gnu::always_inline]] inline void install_new(carrier& host, strand& next, stack& given) noexcept {
    next.started = true;
    next.own_stack = &given;
    install_task(host, *host.held, next);
}

stack& take_stack(worker& here, const strand& task) noexcept {
    return here.stacks.serves(task.stacks) ? here.stacks.take() : task.stacks->take(here.numa_node);
}

[[gnu::always_inline]] inline void release_dead_stack(carrier& host) noexcept {
    stack& dead = *std::exchange(host.dead_stack, nullptr);
    if (worker* here = host.held; here && here->stacks.serves(dead.pool)) [[likely]] {
        here->stacks.give_back(dead);
        here->stacks.unreserve();
    } else {
        dead.pool->release_one(dead);
    }
}

[[gnu::noinline]] void release_dead_stack_apart(carrier& host) noexcept {
    release_dead_stack(host);
}

// Around a switch. What belongs to a task but lives in its thread is kept here meanwhile.
class switched_out {
public:
    [[gnu::always_inline]] switched_out(strand& self, carrier& host) noexcept
        : self_(self), error_number_(*host.error_number) {
        host.leaving = &self;
        arch::save_float_state(float_state_);
    }

    switched_out(const switched_out&) = delete;
    switched_out& operator=(const switched_out&) = delete;

    [[gnu::always_inline]] ~switched_out() {
        carrier& host = *self_.host;
        host.leaving = nullptr;
        if (host.dead_stack) [[unlikely]]
            release_dead_stack_apart(host);
        *host.error_number = error_number_;
        arch::restore_float_state(float_state_);
    }

private:
    strand& self_;
    const int error_number_;
    arch::float_state float_state_;
};

[[gnu::always_inline]] inline void switch_plainly(strand& self, strand* next) noexcept {
    carrier& host = *self.host;
    const switched_out away(self, host);
    if (!next || next->started)
        return switch_task(self.context.address(), install_started(host, next));
    stack& given = take_stack(*host.held, *next);
    install_new(host, *next, given);
    start_context(self.context.address(), sanitizers::stack_space::of(given), task_main, next,
                  sanitizers::relation::task);
    if (self.host->dead_stack) [[likely]]
        release_dead_stack(*self.host);
}

[[gnu::noinline]] void switch_with_exceptions(strand& self, strand* next) noexcept {
    const exception_state own = std::exchange(*self.host->exceptions, {});
    switch_plainly(self, next);
    *self.host->exceptions = own;
}

// Between tasks a thread has no exceptions, so most switches have none to save or to restore.
[[gnu::noinline]] void switch_to(strand& self, strand* next) noexcept {
    if (next == &self) [[unlikely]]
        return;
    if (self.host->exceptions->is_empty()) [[likely]]
        switch_plainly(self, next);
    else
        switch_with_exceptions(self, next);
}

// Without a worker there is no next task, and the thread goes home to become a spare.
[[gnu::always_inline]] inline strand* pick_next(worker* here) noexcept {
    if (!here) [[unlikely]]
        return nullptr;
    here->count_switch();
    return here->pop();
}

// A joiner goes on at once if it may: its cache is warm, and fork-join stays depth first.
strand* pick_successor(worker* here, strand* joiner) noexcept {
    if (is_explored()) {
        strand* next = explore::take_end(here, joiner);
        return next ? next : pick_next(here);
    }
    if (joiner) {
        note_wake(*joiner);
        if (may_run_on(*joiner, here) && here->may_jump_queue())
            return joiner;
        make_ready(here, *joiner);
    }
    return pick_next(here);
}

[[noreturn, gnu::noinline]] void reject_blocking(const strand& self) noexcept {
    fatal("%s blocked or yielded inside a no_preemption guard%s\n  end the guard first",
          describe(self).c_str(), describe_site("spawned", self.site).c_str());
}

void check_may_block(const strand& self) noexcept {
    if (self.blocking_is_forbidden) [[unlikely]]
        reject_blocking(self);
}

[[gnu::always_inline]] inline bool is_watched() noexcept {
    return BATON_IF_TOOL(tool::sanitizer | tool::observer,
                         baton_contexts_are_described || attached_observer.load(relaxed));
}

[[gnu::noinline]] void suspend_slowly(strand& self) noexcept {
    if (!self.is_task()) [[unlikely]] {
        sleep_on_bell(self, never);
        return;
    }
    check_may_block(self);
    if (self.thread_bonds != 0) [[unlikely]]
        return suspend_with_thread(self);
    switch_to(self, pick_next(self.host->held));
}

// The usual case of suspend_slowly(). Every other ends in a tail call, so this one has few
// registers to save. It is inlined, because each return after a switch may be mispredicted.
[[gnu::always_inline]] inline void suspend_here(strand& self) noexcept {
    carrier& host = *self.host;
    worker* here = host.held;
    if (!here || self.blocking_is_forbidden || self.thread_bonds != 0) [[unlikely]]
        return suspend_slowly(self);
    strand* next = here->switch_quickly();
    if (!next) [[unlikely]]
        return suspend_slowly(self);
    // Acquire: pairs with the switch's store of the context.
    void* context = next->context.load(acquire);
    if (!context || !host.exceptions->is_empty() || is_watched()) [[unlikely]]
        return switch_to(self, next);
    const switched_out away(self, host);
    install(host, *next);
    here->count_run();
    BATON_PROBE(task_run, next);
    baton_context_switch(self.context.address(), context);
}

[[gnu::noinline]] void suspend_while_explored(section& inside) noexcept {
    if (!explore::take_wait(inside))
        suspend_really(inside);
}

// Whether a yield has anybody to make way for.
bool has_others_ready(worker& here) noexcept {
    if (!here.ready.empty()) [[likely]]
        return true;
    if (!here.collect())
        here.count_switch();
    if (here.ready.movable_count() != 0)
        here.runtime.idle.offer_work();
    return !here.ready.empty() || here.stands_down();
}

[[gnu::noinline]] void yield_while_profiled(section& inside) noexcept {
    trace::wait_timer ready(inside.self(), nullptr);
    make_ready(inside.held_worker(), inside.self());
    suspend_here(inside.self());
    ready.end(inside.self());
}

[[gnu::always_inline]] inline void go_to_back(section& inside, worker* here) noexcept {
    strand& self = inside.self();
    if (BATON_IF_TOOL(tool::profiler, self.host->books))
        return yield_while_profiled(inside);
    make_ready(here, self);
    suspend_here(self);
}

[[gnu::noinline]] void yield_slowly(section& inside) noexcept {
    worker* here = inside.held_worker();
    if (here && !has_others_ready(*here)) {
        check_may_block(inside.self());
        if (is_explored() && explore::take_yield(inside))
            return;
        // A new run: it has offered its worker, so its time slice starts again.
        return here->count_run();
    }
    go_to_back(inside, here);
}

// The bottom frame of every task. It returns the context to resume. If the next task is new too,
// that task takes this stack over, and there is no switch at all.
void* task_main(void* first) noexcept {
    for (auto* task = static_cast<strand*>(first);;) {
        carrier& first_host = *task->host;
        first_host.leaving = nullptr;
        *first_host.error_number = 0;
        arch::restore_float_state(task->first.float_state);
        if (BATON_IF_TOOL(tool::profiler, task->first.spawned_at != 0))
            trace::note_start(*task);
        stack& own = *task->own_stack;
        leave_section(first_host);

        const auto [host, joiner] = run_to_end(*task);

        task = pick_successor(host.held, joiner);
        if (task && !task->started && task->stacks == own.pool &&
            own.numa_node == host.held->numa_node &&
            !BATON_IF_TOOL(tool::sanitizer, baton_contexts_are_described)) {
            unreserve_stack(host.held, *own.pool);
            install_new(host, *task, own);
            continue;
        }
        host.dead_stack = &own;
        // Home starts a task that needs a stack of another size, on another node, or under a tool.
        return install_started(host, task);
    }
}

}  // namespace

bool sleep_on_bell(strand& self, deadline limit) noexcept {
    bool was_rung = false;
    auto sleep = [&] {
        was_rung = self.bell.wait(limit);
        self.context.store(nullptr, relaxed);
        compiler_fence();
        observe<&observer::thread_running>(self);
    };
    baton_context_call(
        self.context.address(), [](void* body) { (*static_cast<decltype(sleep)*>(body))(); },
        &sleep);
    return was_rung;
}

void suspend(section& inside) noexcept {
    if (is_explored())
        return suspend_while_explored(inside);
    suspend_here(inside.self());
}

void suspend_really(section& inside) noexcept {
    suspend_here(inside.self());
}

void wake_with_tools(section& inside, strand& target) noexcept {
    if (must_announce())
        sanitizers::announce_wake(target);
    note_wake(target);
    if (is_explored() && explore::take_wake(inside, target))
        return;
    make_ready(inside.held_worker(), target);
}

void make_ready_slowly(worker* here, strand& target) noexcept {
    if (may_run_on(target, here))
        here->enqueue(target);
    else if (target.is_task())
        target.runtime->submit(target);
    else
        target.bell.ring();
}

void suspend_for(section& inside, strand& next) noexcept {
    check_may_block(inside.self());
    switch_to(inside.self(), &next);
}

void yield(section& inside) noexcept {
    worker* here = inside.held_worker();
    if (!here || here->ready.empty())
        return yield_slowly(inside);
    go_to_back(inside, here);
}

void run_from_home(section& inside, strand& first) noexcept {
    carrier& host = inside.host();
    host.held->begin_running_tasks();
    for (strand* next = &first; next; next = std::exchange(host.arriving, nullptr)) {
        for (backoff wait; next->started && !next->context.load(relaxed); wait.pause()) {
            // Acquire: pairs with the release in suspend_with_thread().
            if (next->is_stopped.load(acquire))
                return hand_over_own(host, *next);
        }
        switch_to(inside.self(), next);
    }
    if (host.held)
        host.held->runs_tasks.store(false, relaxed);
}

}  // namespace baton::detail
