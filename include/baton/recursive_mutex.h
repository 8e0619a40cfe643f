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
        if (!try_lock_fast()) [[unlikely]]
            lock_.lock_slow(detail::never);
    }

    bool try_lock() noexcept { return try_lock_fast() || lock_.try_lock_slow(); }

    template <class Rep, class Period>
    bool try_lock_for(std::chrono::duration<Rep, Period> timeout) {
        return try_lock_fast() || lock_.lock_slow(detail::deadline_after(timeout));
    }

    template <class Clock, class Duration>
    bool try_lock_until(std::chrono::time_point<Clock, Duration> when) {
        return try_lock_fast() ||
               detail::attempt_until(when, [this](auto limit) { return lock_.lock_slow(limit); });
    }

    void unlock() noexcept {
        if (lock_.held_by_caller() && extra_holds_ != 0)
            --extra_holds_;
        else
            lock_.unlock();
    }

private:
    bool try_lock_fast() noexcept {
        if (!lock_.held_by_caller())
            return lock_.try_lock_fast();
        ++extra_holds_;
        return true;
    }

    detail::owned_lock lock_;
    std::size_t extra_holds_ = 0;
};

using recursive_timed_mutex = recursive_mutex;

}  // namespace baton
