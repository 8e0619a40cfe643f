#include "explore/hooks.h"

#include <unistd.h>

#include <algorithm>
#include <mutex>

#include "base/clock.h"
#include "base/housekeeping.h"
#include "base/process.h"
#include "explore/account.h"
#include "explore/stage.h"
#include "sched/dispatch.h"

namespace baton::detail {
namespace explore {

stage* the_stage = nullptr;

namespace {

constinit thread_local unsigned foreign_locks = 0;

// Not inlined, or the compiler might keep the thread's address across a switch.
[[gnu::noinline]] bool holds_foreign_lock() noexcept {
    return foreign_locks != 0;
}

// A worker's thread has a strand too, which only looks for work.
bool is_programs(const strand& self) noexcept {
    return self.is_task() || !self.host->steering;
}

strand* calling_strand() noexcept {
    auto* self = static_cast<strand*>(arch::thread_slot());
    return self && is_programs(*self) && !self->host->is_in_explorer ? self : nullptr;
}

// Its tasks are promised their order.
bool is_cooperative(const scheduler* runtime) noexcept {
    return runtime && runtime->size() == 1 && runtime->time_slice() == nanoseconds::zero();
}

// Whether a time slice could have ended here.
bool may_be_stopped(const strand& self) noexcept {
    return !is_cooperative(self.runtime) && self.preemption_holds == 0 &&
           !housekeeping::is_going_on() && !holds_foreign_lock();
}

// While one exists, the thread's own accesses and calls are no steps.
class backstage {
public:
    explicit backstage(carrier& host) noexcept
        : host_(host), was_inside_(std::exchange(host.is_in_explorer, true)) {}
    backstage(const backstage&) = delete;
    backstage& operator=(const backstage&) = delete;
    ~backstage() { host_.is_in_explorer = was_inside_; }

private:
    carrier& host_;
    bool was_inside_;
};

class visit_to_stage {
public:
    explicit visit_to_stage(carrier& host) noexcept : hidden_(host), hold_(the_stage->lock) {}
    turns* operator->() const noexcept { return &the_stage->order; }

private:
    backstage hidden_;
    std::lock_guard<spin_lock> hold_;
};

bool may_go_straight_to(const strand& next, const worker* here) noexcept {
    return may_run_on(next, here) && next.thread_bonds == 0 && !next.is_stopped.load(relaxed);
}

// Returns when the caller has been given the turn again.
void make_way_for(section& inside, strand* next, bool is_wait, bool may_go_straight) noexcept {
    strand& self = inside.self();
    const bool was_forbidden = self.blocking_is_forbidden;
    self.blocking_is_forbidden = was_forbidden && is_wait;
    // The real queue matters while somebody is away, who may be in it.
    if (next && may_go_straight && self.thread_bonds == 0 &&
        may_go_straight_to(*next, inside.held_worker())) {
        suspend_for(inside, *next);
    } else {
        if (next)
            summon(inside.held_worker(), *next);
        suspend_really(inside);
    }
    self.blocking_is_forbidden = was_forbidden;
}

// Returns the caller's actor once it has the turn, or null at once if it is inside I/O.
actor* take_turn(section& inside) noexcept {
    strand& self = inside.self();
    for (;;) {
        actor* own = nullptr;
        actor* summoned = nullptr;
        {
            const visit_to_stage order(*self.host);
            own = order->find(self);
            if (own && (own->is_in_io || own == order->holder()))
                return own->is_in_io ? nullptr : own;
            if (!own) {
                own = &order->add(self);
                the_stage->page.result.disturbances |= outside_thread;
            }
            const bool was_vacant = !order->holder();
            actor* holder = order->ask_for_turn(*own);
            summoned = was_vacant ? holder : nullptr;
        }
        if (summoned != own)
            make_way_for(inside, summoned ? summoned->who : nullptr, false, false);
    }
}

[[noreturn]] void report_livelock(const strand& self) noexcept {
    const backstage hidden(*self.host);
    const keeping_the_turn kept;
    flush_standard_output();
    warn("livelock: %s is still busy, but no task gets anywhere", describe(self).c_str());
    write_last_place(nullptr);
    if (is_debugged())
        abort_unexplained();
    _exit(EXIT_FAILURE);
}

struct outcome_of_step {
    strand* next;
    bool may_go_straight;
};

// The caller has the turn, which cannot be taken from it inside a section.
outcome_of_step decide(carrier& host, const strand& self, step_kind kind,
                       const void* address) noexcept {
    const backstage hidden(host);
    turns& order = the_stage->order;
    std::unique_lock hold(the_stage->lock);
    if (host.held)
        the_stage->is_cooperative = is_cooperative(&host.held->runtime);
    const actor* next = order.step(kind, address, !the_stage->is_cooperative);
    const outcome_of_step outcome{next ? next->who : nullptr, !order.anybody_is_away()};
    const bool was_forced = order.was_forced();
    hold.unlock();
    if (the_stage->page.result.found == verdict::livelock && kind != step_kind::end)
        report_livelock(self);
    if (outcome.next != &self || was_forced || kind == step_kind::wait || kind == step_kind::end) {
        const keeping_the_turn kept;
        add_to_account(the_stage->page, self, kind, was_forced, outcome.next);
    }
    return outcome;
}

void take_step(section& inside, step_kind kind, const void* address = nullptr) noexcept {
    const auto [next, may_go_straight] = decide(inside.host(), inside.self(), kind, address);
    if (next != &inside.self())
        make_way_for(inside, next, kind == step_kind::wait, may_go_straight);
}

// A strand that only waits must let others run, whatever it holds.
actor* offer_step(section& inside, step_kind kind, const void* address = nullptr) noexcept {
    const bool may_switch = kind == step_kind::spin || may_be_stopped(inside.self());
    actor* own = take_turn(inside);
    if (own && may_switch)
        take_step(inside, kind, address);
    else if (own && kind == step_kind::clock_read)
        visit_to_stage(inside.host())->look_at_clock(*own);
    return own;
}

}  // namespace

void summon(worker* here, strand& next) noexcept {
    make_ready(here, next);
}

void section_begins(section& inside) noexcept {
    if (!calling_strand())
        return;
    if (actor* own = offer_step(inside, step_kind::before_operation)) {
        own->has_switched = false;
        own->open_section = &inside;
    }
}

void section_ends(section& inside) noexcept {
    actor* own = calling_strand() ? visit_to_stage(inside.host())->find(inside.self()) : nullptr;
    if (!own || own->open_section != &inside)
        return;
    own->open_section = nullptr;
    if (!own->has_switched)
        offer_step(inside, step_kind::after_operation);
}

bool take_wake(section& inside, strand& target) noexcept {
    const visit_to_stage order(inside.host());
    actor* woken = order->find(target);
    if (!woken || woken->is_in_io)
        return false;
    order->wake(*woken);
    if (const actor* next = order->fill_vacancy())
        summon(inside.held_worker(), *next->who);
    return true;
}

void take_spawn(section& inside, strand& task) noexcept {
    const visit_to_stage order(inside.host());
    order->add(task);
    the_stage->is_cooperative = is_cooperative(task.runtime);
}

bool take_wait(section& inside, parker* timed, deadline limit) noexcept {
    actor* own = calling_strand() ? take_turn(inside) : nullptr;
    if (!own)
        return false;
    own->has_switched = true;
    if (const visit_to_stage order(inside.host()); std::exchange(own->is_woken, false))
        return true;
    own->timed_wait = timed;
    own->limit = limit;
    take_step(inside, step_kind::wait);
    return true;
}

bool take_yield(section& inside) noexcept {
    actor* own = offer_step(inside, step_kind::spin);
    if (own)
        own->has_switched = true;
    return own != nullptr;
}

void prepare_to_end() noexcept {
    section inside(current_strand(), section::no_switch_point);
    take_turn(inside);
}

strand* take_end(worker* here, strand* joiner) noexcept {
    carrier& host = *current_strand().host;
    strand* self = nullptr;
    {
        const visit_to_stage order(host);
        self = order->holder()->who;
        if (joiner)
            order->wake(*order->find(*joiner));
    }
    const auto [next, may_go_straight] = decide(host, *self, step_kind::end, nullptr);
    if (next && may_go_straight && may_go_straight_to(*next, here))
        return next;
    if (next)
        summon(here, *next);
    return nullptr;
}

void thread_ends() noexcept {
    section inside(current_strand(), section::no_switch_point);
    take_turn(inside);
    if (strand* next = decide(inside.host(), inside.self(), step_kind::end, nullptr).next)
        summon(nullptr, *next);
    inside.host().is_in_explorer = true;
}

void await_a_task_end() noexcept {
    section inside(current_strand(), section::no_switch_point);
    take_turn(inside)->awaits_a_task_end = true;
    take_step(inside, step_kind::wait);
}

std::optional<deadline> virtual_time() noexcept {
    return calling_strand() ? std::optional(the_stage->order.time()) : std::nullopt;
}

void catch_up_with(deadline passed) noexcept {
    const visit_to_stage order(*current_strand().host);
    order->let_time_pass(passed - order->time());
}

deadline time_for_caller() noexcept {
    const strand* self = calling_strand();
    if (!self)
        return now();
    const visit_to_stage order(*self->host);
    const actor* own = order->find(*self);
    return own && own->is_in_io ? now() : order->time();
}

real_wait::real_wait() noexcept {
    section inside(current_strand(), section::no_switch_point);
    actor* own = offer_step(inside, step_kind::before_operation);
    const visit_to_stage order(inside.host());
    own->is_in_io = true;
}

real_wait::~real_wait() {
    section inside(current_strand(), section::no_switch_point);
    visit_to_stage(inside.host())->find(inside.self())->is_in_io = false;
    take_turn(inside);
}

deadline real_wait::translate(deadline limit) noexcept {
    return limit == never ? never
                          : now() + std::max(limit - the_stage->order.time(), nanoseconds::zero());
}

keeping_the_turn::keeping_the_turn() noexcept {
    if (the_stage)
        the_stage->turn_keepers.fetch_add(1, relaxed);
}

keeping_the_turn::~keeping_the_turn() {
    if (the_stage)
        the_stage->turn_keepers.fetch_sub(1, relaxed);
}

[[gnu::noinline]] void count_foreign_lock(int change) noexcept {
    foreign_locks = static_cast<unsigned>(std::max(static_cast<int>(foreign_locks) + change, 0));
}

bool is_quiet() noexcept {
    return is_explored() && the_stage->page.plan.is_quiet;
}

}  // namespace explore

// A thread that has never used Baton is left alone, unless this is such a use.
void note_step(step_kind kind, const void* address) noexcept {
    if (kind == step_kind::before_operation && !arch::thread_slot())
        adopt_thread();
    strand* self = explore::calling_strand();
    if (!self || self->host->where.load(relaxed) != presence::outside)
        return;
    section inside(*self, section::no_switch_point);
    explore::offer_step(inside, kind, address);
}

#ifdef BATON_EXPLORED_ATOMICS
// A switch inside a section is what a second worker would see, since the guard is then still held.
void note_atomic_step(bool writes, const void* address) noexcept {
    strand* self = is_explored() ? explore::calling_strand() : nullptr;
    const step_kind kind = writes ? step_kind::write : step_kind::read;
    if (!self || self->host->where.load(relaxed) == presence::outside)
        return self ? note_step(kind, address) : void();
    const explore::actor* own = explore::visit_to_stage(*self->host)->find(*self);
    if (own && own->open_section)
        explore::offer_step(*own->open_section, kind, address);
}
#endif

}  // namespace baton::detail
