// A one-shot timer that signals a thread once that thread has used some processor time.
//
// The kernel notices at its next tick, and sends the signal as the thread returns to user mode
// (CONFIG_POSIX_CPU_TIMERS_TASK_WORK). So, unlike tgkill, it finds no system call to interrupt, and
// nothing happens while the thread sleeps.
#pragma once

#include <baton/arch/atomic.h>
#include <sys/types.h>

namespace baton::detail {

class cpu_timer {
public:
    enum class counting { all_time, user_time };

    // Only one thread may call this, and it makes the timer at first use, without allocating. The
    // signal's value is the timer's address. Does nothing if the kernel has no timer to give.
    void arm(pid_t thread, counting kind, int signal) noexcept;

    // From the signal's handler.
    void arm_again() noexcept;

    void destroy() noexcept;

private:
    static constexpr int none = -1;

    atomic<int> id_{none};
};

// The clock of a thread of this process.
clockid_t cpu_clock_of(pid_t thread, cpu_timer::counting kind) noexcept;

}  // namespace baton::detail
