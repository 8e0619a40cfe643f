// A detached task that outlives main runs on while the globals are destroyed, and is then cut off.
#include <baton/detail/task_frame.h>

#include <algorithm>
#include <cstdlib>

#include "debug/inspector.h"
#include "debug/task_report.h"
#include "sched/fork.h"

namespace baton::detail {
namespace {

void report_stragglers() {
    // A task that calls exit() means to end the others.
    const auto* self = static_cast<const strand*>(arch::thread_slot());
    if ((self && self->is_task()) || is_forked_child())
        return;
    run_on_inspector([] {
        std::vector<strand_view> views = take_snapshot(false);
        std::erase_if(views, [](const strand_view& view) { return !view.is_task; });
        // One that is running may be on its last lines, having just told main that it is done.
        const auto runs = [](const strand_view& view) { return view.doing == activity::running; };
        if (!std::ranges::all_of(views, runs))
            write_report("the program is ending before these tasks have" + describe_tasks(views));
    });
}

}  // namespace

void warn_of_tasks_left_at_exit() noexcept {
    [[maybe_unused]] static const int once = std::atexit(report_stragglers);
}

}  // namespace baton::detail
