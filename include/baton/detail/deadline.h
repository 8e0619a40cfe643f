// Turns any std::chrono duration or time point into a steady-clock deadline, without overflow.
#pragma once

#include <chrono>
#include <type_traits>

namespace baton::detail {

using deadline = std::chrono::steady_clock::time_point;

inline constexpr deadline never = deadline::max();
inline constexpr deadline at_once = deadline{};

// Rounds up. Negative and NaN become zero, and more than a century becomes `never`.
template <class Rep, class Period>
deadline offset_deadline(deadline base, std::chrono::duration<Rep, Period> offset) {
    constexpr double century = 100 * 365.25 * 24 * 3600;
    const double seconds = std::chrono::duration<double>(offset).count();
    if (!(seconds > 0))
        return base;
    if (seconds > century)
        return never;
    return base + std::chrono::ceil<deadline::duration>(offset);
}

template <class Rep, class Period>
deadline deadline_after(std::chrono::duration<Rep, Period> timeout) {
    return offset_deadline(std::chrono::steady_clock::now(), timeout);
}

// In floating point, where time_point::max() and min() of any unit can be subtracted.
template <class Clock, class Duration>
std::chrono::duration<long double> time_left(std::chrono::time_point<Clock, Duration> when) {
    using seconds = std::chrono::duration<long double>;
    return seconds(when.time_since_epoch()) - seconds(Clock::now().time_since_epoch());
}

// For another clock this is an estimate, since that clock may be set or run at another rate.
template <class Clock, class Duration>
deadline deadline_at(std::chrono::time_point<Clock, Duration> when) {
    if constexpr (std::is_same_v<Clock, std::chrono::steady_clock>)
        return offset_deadline(at_once, when.time_since_epoch());
    else
        return deadline_after(time_left(when));
}

template <class Clock, class Duration>
bool has_passed(std::chrono::time_point<Clock, Duration> when) {
    return !(time_left(when).count() > 0);
}

// Calls attempt(deadline) until it succeeds or `when` has passed on its own clock.
template <class Clock, class Duration, class Attempt>
bool attempt_until(std::chrono::time_point<Clock, Duration> when, Attempt attempt) {
    do {
        if (attempt(deadline_at(when)))
            return true;
    } while (!has_passed(when));
    return false;
}

}  // namespace baton::detail
