// How a lock's inline paths tell the lock-order checker, the profiler and the explorer what they
// do. While those are off, each costs a program one load and one branch.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/api.h>
#include <baton/detail/switch_point.h>
#include <baton/detail/tool_switch.h>
#include <baton/detail/wait_kind.h>

#include <array>
#include <cstdint>
#include <type_traits>

namespace baton::detail {

enum class lock_event : std::uint8_t {
    // Before a wait with no limit.
    wanted,
    got_by_trying,
    // Before the release, after which the lock may be gone.
    released,
    destroyed,
};

// Who watches the locks whose addresses lead to each flag. The profiler watches a lock only while
// it has waiters, so that all the others keep their speed.
enum lock_watcher : std::uint8_t { by_lock_order = 1, by_profiler = 2, by_explorer = 4 };
inline constexpr std::uint32_t lock_watchers = tool::lock_order | tool::profiler | tool::explorer;
extern BATON_API std::array<atomic<std::uint8_t>, 1024> watched_locks;

extern BATON_API atomic<bool> is_profiled;

// For all locks, and only while the process has one thread that uses Baton.
void set_watching(lock_watcher watcher, bool is_on) noexcept;

BATON_API void note_lock_event(lock_event event, const void* lock, wait_kind kind) noexcept;
BATON_API void note_hand_over(const void* lock) noexcept;
BATON_API void note_made(void* object) noexcept;

// Ten bits, by Fibonacci hashing.
inline std::uint32_t spread(const void* address) noexcept {
    return static_cast<std::uint32_t>(reinterpret_cast<std::uintptr_t>(address)) * 0x9e3779b1 >> 22;
}

inline atomic<std::uint8_t>& watch_flag_of(const void* lock) noexcept {
    return watched_locks[spread(lock)];
}

[[gnu::always_inline]] inline void watch_lock(lock_event event, const void* lock,
                                              wait_kind kind = wait_kind::none) noexcept {
    if (BATON_IF_TOOL(lock_watchers, watch_flag_of(lock).load(relaxed) != 0))
        note_lock_event(event, lock, kind);
}

inline bool watch_try(bool succeeded, const void* lock, wait_kind kind) noexcept {
    if (succeeded)
        watch_lock(lock_event::got_by_trying, lock, kind);
    return succeeded;
}

// Before a release that only the profiler is told of, since the lock has no place in the order.
[[gnu::always_inline]] inline void watch_hand_over(const void* lock) noexcept {
    if (BATON_IF_TOOL(tool::profiler, watch_flag_of(lock).load(relaxed) & by_profiler))
        note_hand_over(lock);
}

// In a primitive's constructor. One that is made at compile time has a symbol to be known by.
// With a pointer to const, GCC would warn that the object is read before it is made.
constexpr void watch_making(void* object) noexcept {
    if (!std::is_constant_evaluated() && BATON_IF_TOOL(tool::profiler, is_profiled.load(relaxed)))
        note_made(object);
}

// The base of a lock that a waiter knows by the lock's own address.
template <wait_kind Kind>
class watched_lock {
protected:
    constexpr watched_lock() noexcept { watch_making(this); }
    ~watched_lock() { watch_lock(lock_event::destroyed, this); }

    void before_lock() const noexcept { watch_lock(lock_event::wanted, this, Kind); }
    template <class Attempt>
    bool watched_try(Attempt succeeds) const noexcept {
        switch_point();
        return watch_try(succeeds(), this, Kind);
    }

    void before_unlock() const noexcept { watch_lock(lock_event::released, this); }
};

}  // namespace baton::detail
