// How a lock's inline paths tell the lock-order checker what they do. While that is off, each costs
// one load and one branch.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/api.h>
#include <baton/detail/wait_kind.h>

#include <cstdint>

namespace baton::detail {

enum class lock_event : std::uint8_t {
    // Before a wait with no limit.
    wanted,
    got_by_trying,
    // Before the release, after which the lock may be gone.
    released,
    destroyed,
};

extern BATON_API atomic<bool> locks_are_watched;

BATON_API void note_lock_event(lock_event event, const void* lock, wait_kind kind) noexcept;

inline void watch_lock(lock_event event, const void* lock,
                       wait_kind kind = wait_kind::none) noexcept {
    if (locks_are_watched.load(relaxed)) [[unlikely]]
        note_lock_event(event, lock, kind);
}

inline bool watch_try(bool succeeded, const void* lock, wait_kind kind) noexcept {
    if (succeeded)
        watch_lock(lock_event::got_by_trying, lock, kind);
    return succeeded;
}

// The base of a lock that a waiter knows by the lock's own address.
template <wait_kind Kind>
class watched_lock {
protected:
    constexpr watched_lock() noexcept = default;
    ~watched_lock() { watch_lock(lock_event::destroyed, this); }

    void before_lock() const noexcept { watch_lock(lock_event::wanted, this, Kind); }
    bool after_try(bool succeeded) const noexcept { return watch_try(succeeded, this, Kind); }
    void before_unlock() const noexcept { watch_lock(lock_event::released, this); }
};

}  // namespace baton::detail
