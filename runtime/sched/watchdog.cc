#include "sched/watchdog.h"

#include <algorithm>
#include <utility>

#include "base/census.h"
#include "base/service_thread.h"
#include "base/thread_state.h"
#include "sched/preemption.h"
#include "sched/scheduler.h"
#include "sched/section.h"
#include "trace/wait_timer.h"

namespace baton::detail {
namespace {

// Each look costs a busy processor some microseconds, so they are as far apart as they can be. A
// blocking call takes two looks, and the second follows soon if the first raises a suspicion.
constexpr microseconds usual_interval{1700};
constexpr microseconds second_look{100};

// One task that blocks is often followed by more.
constexpr microseconds shortest_interval{50};

constexpr milliseconds idle_before_dozing{10};

// The processor time that a thread may use without taking the signal. After the first, a tick in
// the kernel will do too. After the second the signal must be blocked or taken over, and the worker
// goes on without the thread.
constexpr milliseconds patience_for_user_mode{12};
constexpr milliseconds patience_for_signal{100};

nanoseconds longest_interval(nanoseconds slice) noexcept {
    return slice == nanoseconds::zero()
               ? usual_interval
               : std::clamp<nanoseconds>(slice, shortest_interval, usual_interval);
}

nanoseconds cpu_time_of(const carrier& host) noexcept {
    return read_clock(cpu_clock_of(host.thread_id, cpu_timer::counting::all_time));
}

}  // namespace

void watchdog::start() {
    notes_.resize(runtime_.size());
    thread_ = start_service_thread("baton-watchdog", [this] {
        thread_census::join();
        watch();
        thread_census::leave();
    });
}

void watchdog::stop() noexcept {
    bell_.ring();
    if (thread_.joinable())
        thread_.join();
}

void watchdog::watch() noexcept {
    ask_for_prompt_wake_ups();
    nanoseconds interval = longest_interval(runtime_.time_slice());
    bool is_second_look = false;
    for (deadline last_activity = now(); !runtime_.is_stopping();) {
        if (is_profiled.load(relaxed))
            trace::tick();
        finding worst = finding::idle;
        for (unsigned index = 0; index < runtime_.size(); ++index)
            worst = std::max(worst, look_at(runtime_.worker_at(index), notes_[index]));
        const nanoseconds longest = longest_interval(runtime_.time_slice());
        interval =
            worst == finding::stalled ? shortest_interval : std::min(interval * 3 / 2, longest);
        is_second_look = worst == finding::suspect && !is_second_look && interval > second_look;
        const deadline time = now();
        if (worst != finding::idle)
            last_activity = time;
        if (time - last_activity < idle_before_dozing) {
            bell_.wait(time + (is_second_look ? second_look : interval));
        } else {
            doze();
            last_activity = now();
        }
    }
}

void watchdog::doze() noexcept {
    dozing_.store(true, relaxed);
    heavy_fence();
    bool all_idle = true;
    for (unsigned index = 0; index < runtime_.size(); ++index)
        all_idle = all_idle && !runtime_.worker_at(index).runs_tasks.load(relaxed);
    if (all_idle)
        bell_.wait();
    dozing_.store(false, relaxed);
}

watchdog::finding watchdog::look_at(worker& watched, note& last) noexcept {
    const std::uint64_t runs = watched.runs();
    const bool same_run = runs == last.runs;
    // Acquire: pairs with begin_running_tasks(), for the thread's id.
    const carrier* host =
        watched.runs_tasks.load(acquire) ? watched.watched_thread.load(acquire) : nullptr;
    const note before = last;
    last.runs = runs;
    last.chore_rounds = watched.chore_rounds();
    last.looked = now();
    last.run_began = same_run ? before.run_began : last.looked;
    last.cpu_time = host ? cpu_time_of(*host) : nanoseconds::zero();
    if (!host)
        return same_run ? finding::idle : finding::active;

    // The clock is cheap, but it also stands still for a thread that waits for a processor.
    const nanoseconds ran = last.cpu_time - before.cpu_time;
    const nanoseconds elapsed = last.looked - before.looked;
    const bool stands_still =
        std::chrono::abs(elapsed - ran) > second_look && cpu_time_of(*host) == last.cpu_time;
    const finding at_least = stands_still ? finding::suspect : finding::active;
    if (last.chore_rounds != before.chore_rounds && !same_run)
        return at_least;
    const bool blocked = same_run && 2 * ran < elapsed &&
                         sleeps_in_kernel(host->thread_id).value_or(ran == nanoseconds::zero());
    return std::max(at_least, step_in(watched, last, blocked));
}

watchdog::finding watchdog::step_in(worker& watched, note& seen, bool blocked) noexcept {
    const visit turn(watched);
    if (!turn || !watched.runs_tasks.load(relaxed))
        return finding::active;
    watched.catch_up();
    if (watched.runs() != seen.runs)
        return finding::active;
    // A thread keeps its requests when it moves to another worker.
    has_seen_io_ = has_seen_io_ || watched.io;
    if (blocked)
        return relieve_blocked(watched, seen);
    const nanoseconds slice = runtime_.time_slice();
    if (slice == nanoseconds::zero() || seen.looked - seen.run_began < slice)
        return finding::active;
    // Or one task could have a worker to itself while many share another.
    if (watched.ready.empty() && !watched.stands_down())
        watched.even_out(seen.looked);
    if (!watched.ready.empty() || watched.stands_down())
        end_slice(watched, seen);
    return finding::active;
}

watchdog::finding watchdog::relieve_blocked(worker& watched, note& seen) noexcept {
    carrier& host = *watched.owner.load(relaxed);
    // If the thread has not run since it was seen asleep, it will find the request when it does.
    host.stop_requested.store(true, seq_cst);
    if (cpu_time_of(host) != seen.cpu_time)
        return finding::active;
    // Tasks that block one after another may all want a lock that a stopped task holds, as stdio's.
    const bool in_a_row = std::exchange(seen.last_blocked_run, seen.runs) + 1 == seen.runs;
    seen.let_stopped_go_first = in_a_row && !seen.let_stopped_go_first;
    const bool taken = take_worker(watched, seen.let_stopped_go_first);
    return taken && !watched.ready.empty() ? finding::stalled : finding::active;
}

void watchdog::end_slice(worker& watched, note& seen) noexcept {
    carrier& host = *watched.owner.load(relaxed);
    const bool first = std::exchange(seen.run_asked_to_stop, seen.runs) != seen.runs;
    const unsigned signals = host.signals_taken.load(relaxed);
    if (std::exchange(seen.signals_taken, signals) != signals || first)
        seen.last_heard = seen.cpu_time;
    const nanoseconds silence = seen.cpu_time - seen.last_heard;
    watched.end_slice();
    const bool was_answered = !host.stop_requested.exchange(true, seq_cst);
    if (was_answered)
        seen.last_heard = seen.cpu_time;
    else if (silence >= patience_for_signal && take_worker(watched, false))
        return;
    signal_soon(host, has_seen_io_ && silence < patience_for_user_mode);
}

bool watchdog::take_worker(worker& watched, bool stopped_first) noexcept {
    carrier& host = *watched.owner.load(relaxed);
    strand* successor = runtime_.threads.find_successor(watched, stopped_first);
    if (!successor)
        return false;
    hand_over(watched, *successor);
    // Without time slices nothing may stop a task at an arbitrary place: another could spin on a
    // lock that it holds there, for good.
    if (runtime_.time_slice() != nanoseconds::zero())
        signal_soon(host, has_seen_io_);
    return true;
}

}  // namespace baton::detail
