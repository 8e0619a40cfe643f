#include "trace/runs.h"

#include "base/hooks.h"
#include "sched/fork.h"
#include "sched/section.h"
#include "trace/ledger.h"
#include "trace/recorder.h"
#include "trace/wait_timer.h"

namespace baton::detail::trace {
namespace {

constexpr unsigned most_switches_in_tick = 64;
constexpr allowance recorded_runs{.interval = 250'000, .burst = 8192};

class run_watcher final : public observer {
public:
    void task_running(const strand& task) noexcept override { change(task, &task); }
    void task_preempted(const strand& task) noexcept override { change(task, nullptr); }
    void task_finished(const strand& task) noexcept override { change(task, nullptr); }
    void yield_began(const strand& task) noexcept override { change(task, nullptr); }
    void yield_ended(const strand& task) noexcept override { wait_ended(task); }

    void wait_began(const strand& waiter, wait_kind, const void*) noexcept override {
        if (waiter.is_task())
            change(waiter, nullptr);
    }

    // A task that was woken in time never left.
    void wait_ended(const strand& waiter) noexcept override {
        const ledger* books = waiter.host->books;
        if (waiter.is_task() && books && !books->run.task)
            change(waiter, &waiter);
    }

    // Ends the run on that task's thread, and begins `next`.
    void change(const strand& task, const strand* next) noexcept {
        ledger* books = task.host->books;
        if (!books)
            return;
        auto& run = books->run;
        const instant time = clock();
        // After a gap the last task that was seen may have gone elsewhere, or ended.
        const std::uint64_t window = gaps_.load(relaxed);
        if (run.task && run.window == window) {
            const instant length = time - run.since;
            if (const double weight = books->runs.draw(time, length, recorded_runs, books->luck)) {
                event ended = event_of(event_type::run, *run.task, time, length, weight);
                send(ended);
            }
        }
        // A run that a signal ends would otherwise be nobody's.
        if (next && records_for_perf()) {
            if (const double weight = books->run_starts.draw(time, 0, recorded_runs, books->luck)) {
                event begun = event_of(event_type::run_start, *next, time, 0, weight);
                send(begun);
            }
        }
        const bool is_same_tick = run.since >= coarse_clock.load(relaxed);
        run = {next, time, window, is_same_tick ? run.switches_in_window + (next ? 1 : 0) : 0};
        if (run.switches_in_window > most_switches_in_tick && !records_for_perf())
            go_away();
    }

    void come_back() noexcept {
        observer* nobody = nullptr;
        if (attached_observer.load(relaxed))
            return;
        gaps_.fetch_add(1, relaxed);
        // Release: pairs with the acquire in observe(), for the count.
        attached_observer.compare_exchange(nobody, this, release);
    }

    void resumed() noexcept override { gaps_.fetch_add(1, relaxed); }

private:
    void go_away() noexcept {
        observer* self = this;
        attached_observer.compare_exchange(self, nullptr, relaxed);
    }

    atomic<std::uint64_t> gaps_;
};

constinit run_watcher watcher_of_runs;

// A μC++ program's main task never ends.
[[gnu::destructor(101)]] void end_last_run() {
    auto* self = static_cast<strand*>(arch::thread_slot());
    if (!self || !self->is_task() || is_forked_child() ||
        attached_observer.load(acquire) != &watcher_of_runs)
        return;
    const section_if_outside inside(*self);
    watcher_of_runs.change(*self, nullptr);
}

}  // namespace

void open_run_window() noexcept {
    watcher_of_runs.come_back();
}

}  // namespace baton::detail::trace
