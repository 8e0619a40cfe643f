#pragma once

#include <baton/detail/owned_lock.h>

#include <chrono>
#include <cstddef>
#include <mutex>

namespace baton {

enum class lock_order {
    // As mutex: a newcomer may overtake the waiters, but none of them starves.
    fastest,
    // Each release hands the lock to the longest waiter.
    first_come_first_served,
};

// As std::recursive_timed_mutex, for tasks and plain threads.
class recursive_mutex {
public:
    constexpr recursive_mutex() noexcept : recursive_mutex(lock_order::fastest) {}
    constexpr explicit recursive_mutex(lock_order order) noexcept
        : lock_(detail::wait_kind::recursive_mutex, order == lock_order::first_come_first_served) {}

    void lock() {
        if (!lock_again())
            lock_.lock();
    }

    bool try_lock() noexcept { return lock_again() || lock_.try_lock(); }

    template <class Rep, class Period>
    bool try_lock_for(std::chrono::duration<Rep, Period> timeout) {
        return lock_again() || lock_.try_lock_with([&] {
            return lock_.lock_slow(detail::deadline_after(timeout));
        });
    }

    template <class Clock, class Duration>
    bool try_lock_until(std::chrono::time_point<Clock, Duration> when) {
        return lock_again() || lock_.try_lock_with([&] { return lock_.lock_until(when); });
    }

    void unlock() noexcept {
        if (lock_.held_by_caller() && extra_holds_ != 0)
            --extra_holds_;
        else
            lock_.unlock();
    }

private:
    bool lock_again() noexcept {
        if (!lock_.held_by_caller())
            return false;
        ++extra_holds_;
        return true;
    }

    detail::owned_lock lock_;
    std::size_t extra_holds_ = 0;
};

using recursive_timed_mutex = recursive_mutex;

}  // namespace baton
