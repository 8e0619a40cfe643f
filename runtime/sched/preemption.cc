#include "sched/preemption.h"

#include <baton/preemption.h>
#include <pthread.h>
#include <unistd.h>

#include <ctime>

#include "base/errno_guard.h"
#include "sched/dispatch.h"

namespace baton::detail {
namespace {

struct sigaction earlier_action;

// Relative, because the kernel fires a timer that is already due at once, as tgkill would.
void arm(carrier& host) noexcept {
    const errno_guard keep;
    const itimerspec soon{{0, 0}, {0, 1}};
    if (host.has_timer)
        timer_settime(host.timer, 0, &soon, nullptr);
}

void pass_on(int signal, siginfo_t* info, void* context) noexcept {
    if (earlier_action.sa_handler == SIG_DFL || earlier_action.sa_handler == SIG_IGN)
        return;
    if (earlier_action.sa_flags & SA_SIGINFO)
        earlier_action.sa_sigaction(signal, info, context);
    else
        earlier_action.sa_handler(signal);
}

void on_signal(int signal, siginfo_t* info, void* context) noexcept {
    if (info->si_code != SI_TIMER || info->si_value.sival_ptr != &earlier_action)
        return pass_on(signal, info, context);
    const auto* self = static_cast<const strand*>(arch::thread_slot());
    if (!self)
        return;
    carrier& host = *self->host;
    if (!host.stop_requested.load(relaxed))
        return;
    if (host.where.load(relaxed) == presence::outside)
        obey_stop_request(host);
    else
        arm(host);
}

// Returns false if the task should go on after all.
bool give_up_worker(strand& self, worker& here) noexcept {
    if (!here.slice_is_over())
        return false;
    here.do_chores();
    strand* successor = here.ready.empty() ? nullptr : here.runtime.threads.find_successor(here);
    if (!successor)
        return false;
    self.is_stopped.store(true, relaxed);
    make_ready(&here, self);
    hand_over_own(*self.host, *successor);
    return true;
}

void stop(strand& self) noexcept {
    carrier& host = *self.host;
    if (!host.held) {
        self.is_stopped.store(true, relaxed);
        self.runtime->submit(self);
    } else if (!give_up_worker(self, *host.held)) {
        return;
    }
    observe<&observer::task_preempted>(self);
    wait_for_worker(self);
    self.is_stopped.store(false, relaxed);
    host.held->count_run();
    host.held->begin_running_tasks();
    observe<&observer::task_running>(self);
}

}  // namespace

void take_preemption_signal() noexcept {
    [[maybe_unused]] static const bool once = [] {
        sigaction(preemption_signal, nullptr, &earlier_action);
        struct sigaction action {};
        action.sa_sigaction = on_signal;
        // The saved registers can be several KiB, which a task's own stack may not have left.
        action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART;
        return sigaction(preemption_signal, &action, nullptr) == 0;
    }();
}

stop_timer::stop_timer(carrier& host) noexcept : host_(host) {
    host.thread_id = gettid();
    pthread_getcpuclockid(pthread_self(), &host.cpu_clock);
    sigevent event{};
    event.sigev_notify = SIGEV_THREAD_ID;
    event.sigev_signo = preemption_signal;
    event.sigev_value.sival_ptr = &earlier_action;
    // sigev_notify_thread_id in sigevent(7), which older C libraries do not define.
    event._sigev_un._tid = host.thread_id;
    host.has_timer = timer_create(CLOCK_THREAD_CPUTIME_ID, &event, &host.timer) == 0;
    static atomic<bool> warned;
    if (!host.has_timer && !warned.exchange(true, relaxed)) {
        warn(
            "no timer for time slicing (errno %d), so a task may keep its worker\n"
            "  raise ulimit -i",
            errno);
    }
}

stop_timer::~stop_timer() {
    if (host_.has_timer)
        timer_delete(host_.timer);
}

void request_stop(carrier& host) noexcept {
    host.stop_requested.store(true, seq_cst);
    arm(host);
}

void obey_stop_request(carrier& host) noexcept {
    strand& self = current_strand();
    if (!self.is_task() || self.preemption_holds != 0)
        return;
    const errno_guard keep;
    // Cleared first: a request made after this is seen either by the section or by its end.
    host.stop_requested.store(false, seq_cst);
    const section inside(self);
    stop(self);
}

void hold_preemption(bool forbid_blocking) noexcept {
    strand& self = current_strand();
    if (self.preemption_holds++ == 0)
        self.blocking_is_forbidden = forbid_blocking;
    compiler_fence();
}

void release_preemption() noexcept {
    strand& self = current_strand();
    compiler_fence();
    if (--self.preemption_holds != 0)
        return;
    self.blocking_is_forbidden = false;
    compiler_fence();
    if (self.host->stop_requested.load(relaxed)) [[unlikely]]
        obey_stop_request(*self.host);
}

}  // namespace baton::detail
