// These are raw system calls, because the timer_create of glibc before 2.34 calls malloc.
#include "base/cpu_timer.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>
#include <ctime>

#include "base/errno_guard.h"

namespace baton::detail {

// The kernel's MAKE_THREAD_CPUCLOCK, which pthread_getcpuclockid also uses, with CPUCLOCK_SCHED or
// CPUCLOCK_VIRT.
clockid_t cpu_clock_of(pid_t thread, cpu_timer::counting kind) noexcept {
    constexpr unsigned per_thread = 4;
    const unsigned clock = kind == cpu_timer::counting::all_time ? 2 : 1;
    return static_cast<clockid_t>(~static_cast<unsigned>(thread) << 3 | per_thread | clock);
}

void cpu_timer::arm(pid_t thread, counting kind, int signal) noexcept {
    if (id_.load(relaxed) == none) {
        const errno_guard keep;
        sigevent event{};
        event.sigev_notify = SIGEV_THREAD_ID;
        event.sigev_signo = signal;
        event.sigev_value.sival_ptr = this;
        // sigev_notify_thread_id in sigevent(7), which older C libraries do not define.
        event._sigev_un._tid = thread;
        int made = none;
        if (syscall(SYS_timer_create, cpu_clock_of(thread, kind), &event, &made) != 0)
            return;
        id_.store(made, relaxed);
    }
    arm_again();
}

// Relative, because the kernel fires a timer that is already due at once, as tgkill would.
void cpu_timer::arm_again() noexcept {
    const errno_guard keep;
    const itimerspec soon{{0, 0}, {0, 1}};
    syscall(SYS_timer_settime, id_.load(relaxed), 0, &soon, nullptr);
}

void cpu_timer::destroy() noexcept {
    if (const int id = id_.exchange(none, relaxed); id != none)
        syscall(SYS_timer_delete, id);
}

}  // namespace baton::detail
