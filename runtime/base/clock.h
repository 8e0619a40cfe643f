#pragma once

#include <baton/detail/deadline.h>

#include <chrono>
#include <ctime>

namespace baton::detail {

using std::chrono::microseconds;
using std::chrono::milliseconds;
using std::chrono::nanoseconds;

// The steady clock is CLOCK_MONOTONIC, which futexes use too.
inline deadline now() noexcept {
    return std::chrono::steady_clock::now();
}

inline bool has_expired(deadline limit) noexcept {
    return limit != never && (limit == at_once || limit <= now());
}

inline timespec to_timespec(nanoseconds time) noexcept {
    constexpr long per_second = 1'000'000'000;
    return {time.count() / per_second, time.count() % per_second};
}

}  // namespace baton::detail
