// Stopping a task where it is, together with its kernel thread.
//
// A stopped task keeps its thread, waits in a ready queue like any other, and continues on that
// same thread once a worker is handed to it. So nothing that it holds or has cached changes under
// it.
//
// The signal comes from a timer on the thread's CPU-time clock, not from tgkill. The kernel fires
// such a timer as the thread returns to user mode, so it cannot interrupt a system call, and it
// does not fire at all while the thread sleeps. The price is that it waits for the kernel's next
// tick.
#pragma once

#include <csignal>

#include "sched/carrier.h"

namespace baton::detail {

// Ignored by default, and passed on silently by debuggers.
inline constexpr int preemption_signal = SIGURG;

// Installs the handler, once. Signals that are not ours go to the handler that was there before.
void take_preemption_signal() noexcept;

// Gives the calling thread's carrier its timer and clock, for a scope.
class stop_timer {
public:
    explicit stop_timer(carrier& host) noexcept;
    stop_timer(const stop_timer&) = delete;
    stop_timer& operator=(const stop_timer&) = delete;
    ~stop_timer();

private:
    carrier& host_;
};

// Asks a thread to stop its task: at the end of its next section, or else at the signal. It obeys
// if it has lost its worker, or if the worker's slice is over.
void request_stop(carrier& host) noexcept;

// On the thread itself, outside any section.
void obey_stop_request(carrier& host) noexcept;

}  // namespace baton::detail
