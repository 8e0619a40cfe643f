// What the kernel says about another thread of this process. Neither function allocates.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <optional>

namespace baton::detail {

std::chrono::nanoseconds read_clock(clockid_t thread_clock) noexcept;

// False for a thread that runs or waits for a processor. Nullopt if /proc cannot be read.
std::optional<bool> sleeps_in_kernel(pid_t thread) noexcept;

}  // namespace baton::detail
