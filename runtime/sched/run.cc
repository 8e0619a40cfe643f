// Which runtimes exist, and which of them a plain thread's spawn goes to.
#include <baton/run.h>

#include <algorithm>
#include <mutex>
#include <new>
#include <stdexcept>
#include <utility>
#include <vector>

#include "base/errno_guard.h"
#include "sched/scheduler.h"

namespace baton::detail {
namespace {

// Only plain threads come here. It is never destroyed, since threads may outlive main.
struct registry {
    std::mutex lock;
    std::vector<scheduler*> runs;
    scheduler* default_runtime = nullptr;
};

registry& runtimes() {
    refuse_in_forked_child();
    // Not on the heap: ThreadSanitizer would see the allocation, but not the guard that orders it.
    alignas(registry) static std::byte room[sizeof(registry)];
    static auto* const the_registry = ::new (room) registry;
    return *the_registry;
}

constinit thread_local scheduler* own_run = nullptr;

scheduler& chosen_runtime(registry& all) {
    if (own_run)
        return *own_run;
    if (!all.runs.empty())
        return *all.runs.back();
    if (!all.default_runtime)
        all.default_runtime = new scheduler(resolve_settings({}));
    return *all.default_runtime;
}

}  // namespace

scheduler& admit_outside_spawn() {
    const errno_guard keep;
    registry& all = runtimes();
    const std::lock_guard hold(all.lock);
    scheduler& runtime = chosen_runtime(all);
    runtime.count_spawn(nullptr);
    return runtime;
}

run_scope::run_scope(const run_options& options) {
    if (current_strand().is_task() || own_run)
        throw std::logic_error("baton: run() was called inside a runtime; use spawn() there");
    const errno_guard keep;
    auto made = std::make_unique<scheduler>(resolve_settings(options));
    registry& all = runtimes();
    const std::lock_guard hold(all.lock);
    all.runs.push_back(made.get());
    own_run = scheduler_ = made.release();
}

run_scope::~run_scope() {
    registry& all = runtimes();
    for (bool closed = false; !closed;) {
        scheduler_->wait_for_no_tasks();
        // The lock keeps plain threads from spawning between the last look and the removal.
        const std::lock_guard hold(all.lock);
        closed = scheduler_->has_no_tasks();
        if (closed)
            std::erase(all.runs, scheduler_);
    }
    // Pairs with the release at the end of each task.
    announce_acquire(scheduler_);
    own_run = nullptr;
    delete scheduler_;
    while (stack_pool::trim_some()) {
    }
}

}  // namespace baton::detail

namespace baton {

unsigned worker_count() {
    if (const detail::scheduler* runtime = detail::current_strand().runtime)
        return runtime->size();
    detail::registry& all = detail::runtimes();
    const std::lock_guard hold(all.lock);
    if (all.runs.empty() && !all.default_runtime)
        return detail::resolve_settings({}).workers;
    return detail::chosen_runtime(all).size();
}

}  // namespace baton
