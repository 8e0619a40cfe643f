#include "sched/watchdog.h"

#include <algorithm>
#include <utility>

#include "base/service_thread.h"
#include "base/thread_state.h"
#include "sched/preemption.h"
#include "sched/scheduler.h"
#include "sched/section.h"

namespace baton::detail {
namespace {

// A blocking call is noticed at the second look, so within two of these.
constexpr microseconds usual_interval{900};

// One task that blocks is often followed by more.
constexpr microseconds shortest_interval{50};

constexpr milliseconds idle_before_dozing{10};

}  // namespace

void watchdog::start() {
    notes_.resize(runtime_.size());
    thread_ = start_service_thread("baton-watchdog", [this] { watch(); });
}

void watchdog::stop() noexcept {
    bell_.ring();
    if (thread_.joinable())
        thread_.join();
}

void watchdog::watch() noexcept {
    const nanoseconds slice = runtime_.chosen().time_slice;
    const nanoseconds longest =
        slice == nanoseconds::zero()
            ? usual_interval
            : std::clamp<nanoseconds>(slice, shortest_interval, usual_interval);
    nanoseconds interval = longest;
    for (deadline last_activity = now(); !runtime_.is_stopping();) {
        finding worst = finding::idle;
        for (unsigned index = 0; index < runtime_.size(); ++index)
            worst = std::max(worst, look_at(runtime_.worker_at(index), notes_[index]));
        interval =
            worst == finding::stalled ? shortest_interval : std::min(interval * 3 / 2, longest);
        const deadline time = now();
        if (worst != finding::idle)
            last_activity = time;
        if (time - last_activity < idle_before_dozing) {
            bell_.wait(time + interval);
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
    // Acquire: pairs with begin_running_tasks(), for the thread's id and clock.
    const carrier* host =
        watched.runs_tasks.load(acquire) ? watched.watched_thread.load(acquire) : nullptr;
    const note before = last;
    last = {.runs = runs, .chore_rounds = watched.chore_rounds(), .looked = now()};
    last.run_began = same_run ? before.run_began : last.looked;
    if (!host)
        return same_run ? finding::idle : finding::active;
    last.cpu_time = cpu_time_of(host->cpu_clock);
    if (last.chore_rounds != before.chore_rounds && !same_run)
        return finding::active;

    // The clock is cheap, but it also stands still for a thread that waits for a processor.
    const nanoseconds ran = last.cpu_time - before.cpu_time;
    const bool blocked = same_run && 2 * ran < last.looked - before.looked &&
                         sleeps_in_kernel(host->thread_id).value_or(ran == nanoseconds::zero());
    return step_in(watched, last, blocked);
}

watchdog::finding watchdog::step_in(worker& watched, const note& seen, bool blocked) noexcept {
    const visit turn(watched);
    if (!turn || !watched.runs_tasks.load(relaxed))
        return finding::active;
    watched.catch_up();
    if (watched.runs() != seen.runs)
        return finding::active;
    carrier& host = *watched.owner.load(relaxed);
    if (blocked) {
        strand* successor = runtime_.threads.find_successor(watched);
        if (!successor)
            return finding::active;
        hand_over(watched, *successor);
        request_stop(host);
        return watched.ready.empty() ? finding::active : finding::stalled;
    }
    const nanoseconds slice = runtime_.chosen().time_slice;
    if (slice != nanoseconds::zero() && seen.looked - seen.run_began >= slice &&
        !watched.ready.empty()) {
        watched.end_slice();
        request_stop(host);
    }
    return finding::active;
}

}  // namespace baton::detail
