// A child of fork() has a copy of each runtime but none of its threads, so using Baton there would
// hang, or run the parent's tasks a second time. It ends the child with a report instead.
#pragma once

namespace baton::detail {

// From then on, a child that can use Baton does not count its parent's threads as its own.
void watch_for_forks() noexcept;

// While one exists, a fork makes a child that cannot use Baton.
class fork_barrier {
public:
    fork_barrier() noexcept;
    fork_barrier(const fork_barrier&) = delete;
    fork_barrier& operator=(const fork_barrier&) = delete;
    ~fork_barrier();
};

bool any_runtime_exists() noexcept;
bool is_forked_child() noexcept;

// Ends the process if it is such a child.
void refuse_in_forked_child() noexcept;

}  // namespace baton::detail
