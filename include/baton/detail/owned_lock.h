// The two-phase lock under mutex, recursive_mutex and queue_lock (locking/owned_lock.cc).
#pragma once

#include <baton/detail/deadline.h>
#include <baton/detail/identity.h>
#include <baton/detail/lock_watch.h>
#include <baton/detail/wait_queue.h>

#include <cstdint>

namespace baton::detail {

class section;

class owned_lock {
public:
    // The state is the owner's identity or zero, and this flag.
    static constexpr std::uintptr_t must_wake = 2;

    constexpr owned_lock(wait_kind kind, bool hands_over) noexcept
        : queue_(kind), hands_over_(hands_over) {}

    [[gnu::always_inline]] ~owned_lock() {
        watch(lock_event::destroyed);
#ifndef NDEBUG
        if (queue_.state(relaxed) != 0) [[unlikely]]
            reject_destruction();
#endif
    }

    void lock() {
        watch(lock_event::wanted);
        if (!try_lock_fast()) [[unlikely]]
            lock_slow(never);
        BATON_KEEP_FRAME();
    }

    bool try_lock() noexcept {
        switch_point();
        return note_try(try_lock_fast() || try_lock_slow());
    }

    // `attempt` is called only if the lock is not free.
    template <class Attempt>
    bool try_lock_with(Attempt attempt) {
        switch_point();
        return note_try(try_lock_fast() || attempt());
    }

    void watch(lock_event event) const noexcept {
        if (BATON_IF_TOOL(lock_watchers, watch_flag_of(this).load(relaxed) != 0))
            note_lock_event(event, this, queue_.kind());
    }

    // Acquire: pairs with the release in unlock().
    bool try_lock_fast(std::uintptr_t identity = current_identity()) noexcept {
        return queue_.try_change(0, identity, acquire);
    }

    BATON_API bool lock_slow(deadline limit);
    BATON_API bool try_lock_slow() noexcept;

    template <class Clock, class Duration>
    bool lock_until(std::chrono::time_point<Clock, Duration> when) {
        return attempt_until(when, [this](deadline limit) { return lock_slow(limit); });
    }

    void unlock() noexcept {
        if (BATON_IF_TOOL(lock_watchers, watch_flag_of(this).load(relaxed) != 0)) {
            unlock_watched();
            BATON_KEEP_FRAME();
        } else if (!queue_.try_change(current_identity(), 0, release)) [[unlikely]] {
            unlock_slow();
        }
    }

    // For a caller that is already inside the runtime, and has told the watch before.
    void unlock(section& inside, const strand& self) noexcept {
        if (!queue_.try_change(reinterpret_cast<std::uintptr_t>(&self), 0, release))
            unlock_slow(inside);
    }

    // Queues a strand that is parked elsewhere, for a lock that hands over. It is woken as the
    // owner.
    void lock_for(section& inside, waiter& node) noexcept;

    std::uintptr_t state() const noexcept {
        return queue_.state(relaxed);
    }

    // These two are for a caller that knows who it is, and has looked at state(). That spares a
    // contended lock a compare-and-swap that must fail.
    void lock_as(std::uintptr_t identity, std::uintptr_t seen) {
        watch(lock_event::wanted);
        if (seen != 0 || !try_lock_fast(identity))
            lock_slow(never);
    }

    void unlock_as(std::uintptr_t identity, std::uintptr_t seen) noexcept {
        if (BATON_IF_TOOL(lock_watchers, watch_flag_of(this).load(relaxed) != 0))
            unlock_watched();
        else if (seen != identity || !queue_.try_change(identity, 0, release))
            unlock_slow();
    }

    bool has_waiters() const noexcept {
        return queue_.size() != 0;
    }

    bool held_by_caller() const noexcept {
        return is_held_by(current_identity(), state());
    }

    static bool is_held_by(std::uintptr_t identity, std::uintptr_t state) noexcept {
        return (state & ~must_wake) == identity;
    }

private:
    bool note_try(bool succeeded) const noexcept {
        if (succeeded)
            watch(lock_event::got_by_trying);
        return succeeded;
    }

    BATON_API void reject_destruction() const noexcept;
    BATON_API void unlock_slow() noexcept;
    BATON_API void unlock_watched() noexcept;
    void unlock_slow(section& inside) noexcept;
    inline void unlock_with_guard(section& inside) noexcept;
    bool spin(deadline limit) noexcept;

    wait_queue queue_;
    atomic<std::uint32_t> usual_wait_ns_;
    bool hands_over_;
};

}  // namespace baton::detail
