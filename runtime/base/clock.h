#pragma once

#include <baton/detail/deadline.h>
#include <baton/detail/switch_point.h>

#include <chrono>
#include <ctime>

namespace baton::detail {

using std::chrono::microseconds;
using std::chrono::milliseconds;
using std::chrono::nanoseconds;

deadline ask_kernel_for_time() noexcept;

namespace explore {
// Virtual for the program's strands, and real for the runtime's own threads and inside I/O.
deadline time_for_caller() noexcept;
}  // namespace explore

// The steady clock is CLOCK_MONOTONIC, which futexes use too. This is always the real one.
inline deadline now() noexcept {
    if (is_explored())
        return ask_kernel_for_time();
    return std::chrono::steady_clock::now();
}

// The time on the clock that the caller's limits are on.
inline deadline callers_now() noexcept {
    return is_explored() ? explore::time_for_caller() : now();
}

// For a limit that the program has set.
inline bool has_expired(deadline limit) noexcept {
    return limit != never && (limit == at_once || limit <= callers_now());
}

// For one of the runtime's own.
inline bool is_past(deadline limit) noexcept {
    return limit != never && limit <= now();
}

inline timespec to_timespec(nanoseconds time) noexcept {
    constexpr long per_second = 1'000'000'000;
    return {time.count() / per_second, time.count() % per_second};
}

}  // namespace baton::detail
