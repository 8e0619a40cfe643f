// A task's life, between dispatch.cc's switches.
#pragma once

#include "sched/carrier.h"
#include "sched/worker.h"

namespace baton::detail {

struct task_end {
    carrier& host;
    // Null if nobody waits yet. The caller must wake it.
    strand* joiner;
};

// Runs the calling task's function. It returns inside a section, with the record given up.
task_end run_to_end(strand& self) noexcept;

// As start_task() and then detach_task().
void start_detached(strand& task) noexcept;

inline void unreserve_stack(worker* here, stack_pool& pool) noexcept {
    if (here && here->stacks.serves(&pool)) [[likely]]
        here->stacks.unreserve();
    else
        pool.unreserve(1);
}

}  // namespace baton::detail
