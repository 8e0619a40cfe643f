#include "sched/preemption.h"

#include <baton/preemption.h>

#include <mutex>
#include <utility>

#include "base/errno_guard.h"
#include "sched/dispatch.h"

namespace baton::detail {
namespace {

struct sigaction earlier_action;

// The earlier handler may itself pass signals on to an earlier installation of ours.
void pass_on(int signal, siginfo_t* info, void* context) noexcept {
    constexpr int passed_on = 0x6261;
    if (earlier_action.sa_handler == SIG_DFL || earlier_action.sa_handler == SIG_IGN ||
        (info && std::exchange(info->si_errno, passed_on) == passed_on))
        return;
    if (earlier_action.sa_flags & SA_SIGINFO)
        earlier_action.sa_sigaction(signal, info, context);
    else
        earlier_action.sa_handler(signal);
}

cpu_timer* timer_behind(const siginfo_t* info, const strand* self) noexcept {
    if (!self || !info || info->si_code != SI_TIMER)
        return nullptr;
    for (cpu_timer* own : {&self->host->any_mode_timer, &self->host->user_mode_timer}) {
        if (info->si_value.sival_ptr == own)
            return own;
    }
    return nullptr;
}

void on_signal(int signal, siginfo_t* info, void* context) noexcept {
    const auto* self = static_cast<const strand*>(arch::thread_slot());
    cpu_timer* fired = timer_behind(info, self);
    if (!fired)
        return pass_on(signal, info, context);
    carrier& host = *self->host;
    host.signals_taken.fetch_add(1, relaxed);
    if (!host.stop_requested.load(relaxed))
        return;
    if (host.where.load(relaxed) == presence::outside)
        obey_stop_request(host);
    else
        fired->arm_again();
}

// Returns false if the task should go on after all.
bool give_up_worker(strand& self, worker& here) noexcept {
    if (!here.slice_is_over())
        return false;
    here.do_chores();
    const bool is_wanted = !here.ready.empty() || here.stands_down();
    strand* successor = is_wanted ? here.runtime.threads.find_successor(here, false) : nullptr;
    if (!successor)
        return false;
    self.is_stopped.store(true, relaxed);
    make_ready(&here, self);
    hand_over_own(*self.host, *successor);
    return true;
}

void go_on_when_given_a_worker(strand& self) noexcept {
    worker& given = *wait_for_worker(self);
    self.is_stopped.store(false, relaxed);
    self.ticket.store(0, relaxed);
    given.count_run();
    given.begin_running_tasks();
    note_run(self);
}

void stop(strand& self) noexcept {
    carrier& host = *self.host;
    if (!host.held) {
        self.is_stopped.store(true, relaxed);
        self.runtime->submit(self);
    } else if (!give_up_worker(self, *host.held)) {
        return;
    }
    BATON_PROBE(task_preempt, &self);
    observe<&observer::task_preempted>(self);
    // A wait in the kernel, as futex_lock's, is being timed already.
    if (self.waits_for.load(relaxed) != wait_kind::none)
        return go_on_when_given_a_worker(self);
    trace::wait_timer ready(self, nullptr);
    go_on_when_given_a_worker(self);
    ready.end(self);
}

}  // namespace

// Its wake may have come already, so the successor can be the task itself. With no thread to spare
// it keeps the worker, until some stopped task is ready or the recruiter has caught up.
void suspend_with_thread(strand& self) noexcept {
    carrier& host = *self.host;
    self.is_stopped.store(true, release);
    for (backoff wait; host.held; wait.pause()) {
        host.held->catch_up();
        if (strand* successor = self.runtime->threads.find_successor(*host.held, false))
            hand_over_own(host, *successor);
    }
    go_on_when_given_a_worker(self);
}

void take_preemption_signal() noexcept {
    static std::mutex lock;
    const std::lock_guard hold(lock);
    struct sigaction action {};
    if (sigaction(preemption_signal, nullptr, &action) != 0 || action.sa_sigaction == on_signal)
        return;
    earlier_action = std::exchange(action, {});
    action.sa_sigaction = on_signal;
    // The saved registers can be several KiB, which a task's own stack may not have left.
    action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART;
    sigaction(preemption_signal, &action, nullptr);
}

void signal_soon(carrier& host, bool in_user_mode_only) noexcept {
    if (in_user_mode_only)
        host.user_mode_timer.arm(host.thread_id, cpu_timer::counting::user_time, preemption_signal);
    else
        host.any_mode_timer.arm(host.thread_id, cpu_timer::counting::all_time, preemption_signal);
}

void obey_stop_request(carrier& host) noexcept {
    strand& self = current_strand();
    if (!self.is_task() || self.preemption_holds != 0)
        return;
    const errno_guard keep;
    // Cleared first: a request made after this is seen either by the section or by its end.
    host.stop_requested.store(false, seq_cst);
    const section inside(self, section::no_switch_point);
    stop(self);
}

void hold_preemption(bool forbid_blocking) noexcept {
    strand& self = current_strand();
    // A task that lost its worker in a blocking call gets one first, or the guard would exclude
    // nobody.
    if (self.host->stop_requested.load(relaxed)) [[unlikely]]
        obey_stop_request(*self.host);
    if (self.preemption_holds++ == 0)
        self.blocking_is_forbidden = forbid_blocking;
    compiler_fence();
}

void release_preemption() noexcept {
    strand& self = current_strand();
    compiler_fence();
    // A coroutine can carry a guard to a task that never entered it.
    if (self.preemption_holds == 0 || --self.preemption_holds != 0)
        return;
    self.blocking_is_forbidden = false;
    compiler_fence();
    if (self.host->stop_requested.load(relaxed)) [[unlikely]]
        obey_stop_request(*self.host);
}

}  // namespace baton::detail
