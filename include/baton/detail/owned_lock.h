// The two-phase lock under mutex, recursive_mutex and queue_lock (locking/owned_lock.cc).
#pragma once

#include <baton/detail/deadline.h>
#include <baton/detail/identity.h>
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

    // Acquire: pairs with the release in unlock().
    bool try_lock_fast() noexcept { return queue_.try_change(0, current_identity(), acquire); }

    BATON_API bool lock_slow(deadline limit);
    BATON_API bool try_lock_slow() noexcept;

    void unlock() noexcept {
        if (!queue_.try_change(current_identity(), 0, release)) [[unlikely]]
            unlock_slow();
    }

    // For a caller that is already inside the runtime.
    void unlock(section& inside) noexcept;

    // Queues a strand that is parked elsewhere, for a lock that hands over. It is woken as the owner.
    void lock_for(section& inside, waiter& node) noexcept;

    bool held_by_caller() const noexcept {
        return (queue_.state(relaxed) & ~must_wake) == current_identity();
    }

private:
    BATON_API void unlock_slow() noexcept;
    bool spin(deadline limit) noexcept;

    wait_queue queue_;
    atomic<std::uint32_t> usual_wait_ns_;
    bool hands_over_;
};

}  // namespace baton::detail
