#pragma once

#include <baton/detail/deadline.h>
#include <baton/detail/identity.h>
#include <baton/detail/lock_watch.h>
#include <baton/detail/wait_queue.h>

#include <chrono>
#include <cstdint>
#include <mutex>
#include <shared_mutex>

namespace baton {

// Who goes next when both readers and writers wait. Parked writers are served in order.
enum class sharing_policy : std::uint8_t {
    // A new reader waits behind a waiting writer, and each writer is followed by all the readers
    // that wait. Nobody starves.
    alternating,
    // Readers wait only for a writer that holds the lock. Writers can starve.
    readers_first,
    // Readers wait until no writer does. Readers can starve.
    writers_first,
    // Strictly as they came. Readers that came in a row share the lock.
    arrival_order,
};

// As std::shared_timed_mutex, for tasks and plain threads.
class shared_mutex : detail::watched_lock<detail::wait_kind::shared_mutex> {
public:
    constexpr shared_mutex() noexcept : shared_mutex(sharing_policy::alternating) {}
    constexpr explicit shared_mutex(sharing_policy policy) noexcept
        : queue_(detail::wait_kind::shared_mutex), policy_(policy) {}

    // Both lock() and lock_shared() throw std::system_error if the caller is the writer.
    void lock() {
        take(role::writer, detail::never);
        BATON_KEEP_FRAME();
    }
    bool try_lock() noexcept { return take(role::writer, detail::at_once); }

    template <class Rep, class Period>
    bool try_lock_for(std::chrono::duration<Rep, Period> timeout) {
        return take(role::writer, detail::deadline_after(timeout));
    }

    template <class Clock, class Duration>
    bool try_lock_until(std::chrono::time_point<Clock, Duration> when) {
        return detail::attempt_until(when,
                                     [this](auto limit) { return take(role::writer, limit); });
    }

    // Release, here and in unlock_shared(): pairs with the acquire in take_fast().
    void unlock() noexcept {
        before_unlock();
        if (!queue_.try_change(detail::current_identity() | written, 0, detail::release))
            [[unlikely]]
            give_slow(role::writer);
    }

    void lock_shared() {
        take(role::reader, detail::never);
        BATON_KEEP_FRAME();
    }
    bool try_lock_shared() noexcept { return take(role::reader, detail::at_once); }

    template <class Rep, class Period>
    bool try_lock_shared_for(std::chrono::duration<Rep, Period> timeout) {
        return take(role::reader, detail::deadline_after(timeout));
    }

    template <class Clock, class Duration>
    bool try_lock_shared_until(std::chrono::time_point<Clock, Duration> when) {
        return detail::attempt_until(when,
                                     [this](auto limit) { return take(role::reader, limit); });
    }

    void unlock_shared() noexcept {
        before_unlock();
        const std::uintptr_t state = queue_.state(detail::relaxed);
        if (state == 0 || (state & (queued | written)) != 0 ||
            !queue_.try_change(state, state - one_reader, detail::release)) [[unlikely]]
            give_slow(role::reader);
    }

private:
    class arbiter;

    enum class role : std::uint8_t { reader, writer };

    // The state is `queued`, and either the number of readers or `written` and the writer's
    // identity.
    static constexpr std::uintptr_t queued = 2;
    static constexpr std::uintptr_t written = 4;
    static constexpr std::uintptr_t one_reader = 8;

    bool take(role as, detail::deadline limit) {
        if (limit != detail::never)
            return watched_try([&] { return take_fast(as) || take_slow(as, limit); });
        before_lock();
        return take_fast(as) || take_slow(as, limit);
    }

    bool take_fast(role as) noexcept {
        if (as == role::writer)
            return queue_.try_change(0, detail::current_identity() | written, detail::acquire);
        const std::uintptr_t state = queue_.state(detail::relaxed);
        return (state & (queued | written)) == 0 &&
               queue_.try_change(state, state + one_reader, detail::acquire);
    }

    BATON_API bool take_slow(role as, detail::deadline limit);
    BATON_API void give_slow(role as) noexcept;

    detail::wait_queue queue_;
    // Under the queue's guard.
    std::uint32_t writers_waiting_ = 0;
    sharing_policy policy_;
};

using shared_timed_mutex = shared_mutex;

}  // namespace baton
