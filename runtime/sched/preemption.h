// Stopping a task where it is, together with its kernel thread.
//
// A stopped task keeps its thread, waits in a ready queue like any other, and continues on that
// same thread once a worker is handed to it. So nothing that it holds or has cached changes under
// it.
//
// The signal comes from a cpu_timer, so that no system call fails with EINTR. The price is that it
// waits for the kernel's next tick.
#pragma once

#include <csignal>

#include "sched/carrier.h"

namespace baton::detail {

// Ignored by default, and passed on silently by debuggers.
inline constexpr int preemption_signal = SIGURG;

// Installs the handler. Signals that are not ours go to the handler that was there before.
void take_preemption_signal() noexcept;

// For the watchdog, once it has set carrier::stop_requested. The thread stops its task if it has
// lost its worker, or if the worker's slice is over. It does so at the signal, or sooner at the
// edge of a no_preemption guard or the end of a section that has the worker.
//
// io_uring briefly wakes a sleeping thread to finish its requests, and then restarts its call. A
// signal at that moment would turn the restart into EINTR. So where there may be such requests,
// `in_user_mode_only` waits for a tick that finds the thread in user mode.
void signal_soon(carrier& host, bool in_user_mode_only) noexcept;

// As suspend(), for a task that must go on with the same thread. Inside its section.
void suspend_with_thread(strand& self) noexcept;

// On the thread itself, outside any section.
void obey_stop_request(carrier& host) noexcept;

}  // namespace baton::detail
