// The kernel's scheduling of this process's threads. Nothing here allocates.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <optional>

namespace baton::detail {

std::chrono::nanoseconds read_clock(clockid_t thread_clock) noexcept;

// False for a thread that runs or waits for a processor. Nullopt if /proc cannot be read.
std::optional<bool> sleeps_in_kernel(pid_t thread) noexcept;

// Lets the calling thread, which only ever runs briefly, get a busy processor as soon as it wakes.
// It needs no privilege, and does nothing before Linux 6.12.
void ask_for_prompt_wake_ups() noexcept;

}  // namespace baton::detail
