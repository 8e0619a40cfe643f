// A kernel thread, as the runtime sees it. The scheduler's threads carry workers and run tasks. A
// plain thread has a carrier too, which never holds a worker.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/arch/cpu.h>
#include <baton/detail/coroutine_state.h>
#include <sys/types.h>

#include <cstdint>

#include "base/cpu_timer.h"

namespace baton::detail {

struct stack;
struct strand;
struct worker;
class wake_steering;
namespace trace {
class ledger;
}

// Where a thread is with regard to its worker's lock (section.h).
enum class presence : std::uint8_t { outside, inside_by_bias, inside };

struct alignas(arch::cache_line) carrier {
    // Makes this the calling thread's carrier, and `record` the thread's own strand.
    void adopt(strand& record) noexcept;

    // Gives the thread a stack on which an overflow can be reported, unless it has one.
    void ensure_signal_stack() noexcept;

    // Before the thread ends.
    void give_everything_back() noexcept;

    atomic<presence> where;
    // Set by a visitor: the bias is gone, so take the worker's lock. In a word of its own, since a
    // load beside the store to `where` would have to wait for that.
    alignas(8) atomic<bool> must_lock;
    // Set by the watchdog (preemption.h).
    atomic<bool> stop_requested;
    bool holds_lock = false;
    bool has_signal_stack = false;
    // What it does is no step of an explored program.
    bool is_in_explorer = false;
    // Changed by its own thread only, which learns at its next section if it has lost the worker.
    worker* held = nullptr;
    // Null unless the process is profiled.
    trace::ledger* books = nullptr;

    // The thread's own copies of what belongs to the running task.
    int* error_number = nullptr;
    exception_state* exceptions = nullptr;

    // Left by one side of a switch for the other: a finished task's stack, and a task to run as
    // soon as another thread has switched away from it.
    stack* dead_stack = nullptr;
    strand* arriving = nullptr;
    // The strand that is switching away, for an overflow in the switch itself.
    const strand* leaving = nullptr;

    // The thread's own stack, where it looks for work.
    strand* home = nullptr;
    stack* signal_stack = nullptr;

    // One object that a higher layer keeps at hand, and how to give it back when the thread ends.
    struct {
        void* item = nullptr;
        void (*give_back)(void*) noexcept = nullptr;
    } spare;

    worker* last_worker = nullptr;
    // Set by hand_over(), before it rings the bell.
    worker* offered = nullptr;

    // Fixed before the thread first gets a worker.
    pid_t thread_id = 0;
    wake_steering* steering = nullptr;
    // For preemption.h.
    cpu_timer any_mode_timer;
    cpu_timer user_mode_timer;
    atomic<unsigned> signals_taken;
};

}  // namespace baton::detail
