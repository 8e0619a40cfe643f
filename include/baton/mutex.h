#pragma once

#include <baton/detail/owned_lock.h>

#include <chrono>
#include <mutex>

namespace baton {

// As std::timed_mutex, for tasks and plain threads. It spins while that is likely to pay, then
// parks. A newcomer may overtake the waiters, but none of them starves.
class mutex {
public:
    constexpr mutex() noexcept : lock_(detail::wait_kind::mutex, false) {}

    // Throws std::system_error if the caller holds it already.
    void lock() { lock_.lock(); }

    bool try_lock() noexcept { return lock_.try_lock(); }

    template <class Rep, class Period>
    bool try_lock_for(std::chrono::duration<Rep, Period> timeout) {
        return lock_.try_lock_with(
            [&] { return lock_.lock_slow(detail::deadline_after(timeout)); });
    }

    template <class Clock, class Duration>
    bool try_lock_until(std::chrono::time_point<Clock, Duration> when) {
        return lock_.try_lock_with([&] { return lock_.lock_until(when); });
    }

    void unlock() noexcept { lock_.unlock(); }

private:
    friend class condition_variable;

    detail::owned_lock lock_;
};

using timed_mutex = mutex;

}  // namespace baton
