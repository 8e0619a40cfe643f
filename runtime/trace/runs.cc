#include "trace/runs.h"

#include <utility>

#include "sched/fork.h"
#include "sched/section.h"
#include "trace/ledger.h"
#include "trace/recorder.h"

namespace baton::detail::trace {
namespace {

void offer_run(event_type type, lottery& chooser, const strand& task, instant end,
               instant length) noexcept {
    constexpr allowance recorded_runs{.interval = 500'000, .burst = 2048};
    const double weight = chooser.draw(end, length, recorded_runs, task.host->books->luck);
    if (weight != 0) {
        event run = event_of(type, task, end, length, weight);
        send(run);
    }
}

// A μC++ program's main task never ends.
[[gnu::destructor(101)]] void end_run_at_exit() {
    auto* self = static_cast<strand*>(arch::thread_slot());
    if (!self || !self->host->books || is_forked_child())
        return;
    const section_if_outside inside(*self);
    end_last_run(*self);
}

}  // namespace

void begin_run(const strand& task, instant time) noexcept {
    ledger* books = task.host->books;
    if (!books || !task.is_task())
        return;
    books->running = &task;
    books->running_since = time;
    // A run that a signal ends would otherwise be nobody's.
    if (records_for_perf())
        offer_run(event_type::run_start, books->run_starts, task, time, 0);
}

void end_run(const strand& task, instant time) noexcept {
    ledger* books = task.host->books;
    if (books && std::exchange(books->running, nullptr) == &task)
        offer_run(event_type::run, books->runs, task, time, time - books->running_since);
}

void end_last_run(const strand& task) noexcept {
    if (task.host->books->running)
        end_run(task, clock());
}

}  // namespace baton::detail::trace
