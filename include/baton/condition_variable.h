#pragma once

#include <baton/mutex.h>

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <type_traits>
#include <utility>

namespace baton {

using std::cv_status;

// As std::condition_variable, for tasks and plain threads, and with any lock. Waiters are woken in
// the order in which they came, and never spuriously.
class condition_variable {
public:
    constexpr condition_variable() noexcept : queue_(detail::wait_kind::condition_variable) {}

    // A waiter joins the queue before it releases its lock, so a notifier that has held that lock
    // since sees it in size().
    void notify_one() noexcept {
        if (queue_.size() != 0 || detail::is_explored())
            notify_one_slow();
    }

    void notify_all() noexcept {
        if (queue_.size() != 0 || detail::is_explored())
            notify_all_slow();
    }

    template <class Lock>
    void wait(Lock& lock) {
        block(lock, detail::never);
    }

    template <class Lock, class Predicate>
    void wait(Lock& lock, Predicate ready) {
        while (!ready())
            wait(lock);
    }

    template <class Lock, class Rep, class Period>
    cv_status wait_for(Lock& lock, std::chrono::duration<Rep, Period> timeout) {
        return wait_until(lock, detail::deadline_after(timeout));
    }

    template <class Lock, class Rep, class Period, class Predicate>
    bool wait_for(Lock& lock, std::chrono::duration<Rep, Period> timeout, Predicate ready) {
        return wait_until(lock, detail::deadline_after(timeout), std::move(ready));
    }

    // If another clock than the steady one falls behind, this returns no_timeout early.
    template <class Lock, class Clock, class Duration>
    cv_status wait_until(Lock& lock, std::chrono::time_point<Clock, Duration> when) {
        const bool notified = block(lock, detail::deadline_at(when));
        return notified || !detail::has_passed(when) ? cv_status::no_timeout : cv_status::timeout;
    }

    template <class Lock, class Clock, class Duration, class Predicate>
    bool wait_until(Lock& lock, std::chrono::time_point<Clock, Duration> when, Predicate ready) {
        while (!ready()) {
            if (wait_until(lock, when) == cv_status::timeout)
                return ready();
        }
        return true;
    }

private:
    // The condition may be gone by the time that the lock is taken again.
    template <class Lock>
    bool block(Lock& lock, detail::deadline limit) {
        if constexpr (std::is_same_v<Lock, std::unique_lock<mutex>>) {
            mutex* held = lock.owns_lock() ? lock.mutex() : nullptr;
            detail::watch_lock(detail::lock_event::released, held);
            const bool notified = release_and_park(held, limit);
            held->lock();  // NOLINT(clang-analyzer-core.CallAndMessage): null does not return
            return notified;
        } else {
            const bool notified = release_and_park(
                [](void* any) noexcept { static_cast<Lock*>(any)->unlock(); }, &lock, limit);
            lock.lock();
            return notified;
        }
    }

    BATON_HOT_API bool release_and_park(mutex* held, detail::deadline limit) noexcept;
    BATON_HOT_API bool release_and_park(void (*unlock)(void*) noexcept, void* lock,
                                        detail::deadline limit) noexcept;
    BATON_HOT_API void notify_one_slow() noexcept;
    BATON_HOT_API void notify_all_slow() noexcept;

    detail::wait_queue queue_;
};

using condition_variable_any = condition_variable;

}  // namespace baton
