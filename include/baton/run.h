#pragma once

#include <baton/task.h>

#include <chrono>
#include <cstddef>
#include <optional>
#include <utility>

namespace baton {

// A field that is left alone takes its environment variable, and failing that its default.
struct run_options {
    // BATON_WORKERS. The default is the number of processors that the affinity mask and the cgroup
    // quota allow.
    unsigned workers = 0;
    // BATON_STACK_SIZE: each task's stack, in bytes. The default is 256 KiB.
    std::size_t stack_size = 0;
    // BATON_TIME_SLICE: how long a task may keep its worker while others are ready. Zero is for as
    // long as it likes. The default is 10 ms.
    std::optional<std::chrono::nanoseconds> time_slice{};
    // BATON_SPARE_THREADS: how many tasks can be preempted or blocked in the kernel at once without
    // holding up a worker. The default is 4,096.
    std::optional<unsigned> spare_threads{};
};

namespace detail {

class scheduler;

// Owns a scheduler, and directs this thread's spawns to it.
class BATON_API run_scope {
public:
    explicit run_scope(const run_options& options);
    run_scope(const run_scope&) = delete;
    run_scope& operator=(const run_scope&) = delete;
    ~run_scope();

private:
    scheduler* scheduler_;
};

}  // namespace detail

// Starts a runtime and runs `function` in it as the task "main". When every task has ended,
// detached ones too, it stops the runtime and returns the function's result or rethrows.
//
// Throws std::invalid_argument for a bad option or setting, and std::logic_error inside a task.
template <detail::task_function Function>
decltype(auto) run(const run_options& options, Function&& function,
                   detail::call_site site = detail::call_site::here()) {
    const detail::run_scope scope(options);
    return spawn({.name = "main"}, std::forward<Function>(function), site).join();
}

template <detail::task_function Function>
decltype(auto) run(Function&& function, detail::call_site site = detail::call_site::here()) {
    return run({}, std::forward<Function>(function), site);
}

// The number of workers in the runtime that the caller's spawn would use.
BATON_API unsigned worker_count();

}  // namespace baton
