// What a task can do and ask about itself. On a plain thread these act on the thread.
#pragma once

#include <baton/detail/api.h>
#include <baton/detail/deadline.h>

#include <chrono>
#include <optional>
#include <string_view>

namespace baton {

namespace detail {
BATON_API void sleep_until(deadline limit) noexcept;
}

namespace this_task {

// Goes to the back of this worker's ready queue.
BATON_HOT_API void yield() noexcept;

template <class Rep, class Period>
void sleep_for(std::chrono::duration<Rep, Period> duration) {
    detail::sleep_until(detail::deadline_after(duration));
}

template <class Clock, class Duration>
void sleep_until(std::chrono::time_point<Clock, Duration> when) {
    detail::attempt_until(when, [](detail::deadline limit) {
        detail::sleep_until(limit);
        return false;
    });
}

// Empty for an unnamed task and for a plain thread. It lasts as long as the task.
BATON_API std::string_view name() noexcept;

// The index of the worker that runs the caller; nullopt on a plain thread.
BATON_API std::optional<unsigned> worker() noexcept;

}  // namespace this_task

}  // namespace baton
