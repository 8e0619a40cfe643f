// The state word and the queue of waiters that make up every blocking primitive.
//
// Bit 0 of the word is a guard over the queue, and the other bits are the primitive's state. A fast
// path changes the state with one compare-and-swap, which fails while the guard is held. A slow
// path takes the guard (locking/locked_queue.h), and drops it with the store that publishes the new
// state.
//
// Invariant LAST-TOUCH: that store is the slow path's last access to the primitive. Whoever sees
// the new state, or is woken, may free the primitive at once.
#pragma once

#include <baton/detail/api.h>
#include <baton/detail/list.h>
#include <baton/detail/lock_watch.h>
#include <baton/detail/sync_atomic.h>
#include <baton/detail/wait_kind.h>

#include <cstdint>

namespace baton::detail {

struct waiter;

class wait_queue {
public:
    static constexpr std::uintptr_t guard_bit = 1;

    constexpr explicit wait_queue(wait_kind kind, std::uintptr_t state = 0) noexcept
        : word_(state), kind_(kind) {
        // These two kinds last only for one wait.
        if (kind != wait_kind::channel && kind != wait_kind::predicate)
            watch_making(this);
    }

    ~wait_queue() {
        // Acquire, in this order: a waiter that timed out lowers the size, then drops the guard.
        if (size_.load(acquire) != 0 || (word_.load(acquire) & guard_bit) != 0) [[unlikely]]
            destroy_slow();
    }

    // The last published state.
    template <order Order>
    std::uintptr_t state(order_tag<Order> tag) const noexcept {
        return word_.load(tag) & ~guard_bit;
    }

    template <order Order>
    bool try_change(std::uintptr_t from, std::uintptr_t to, order_tag<Order> tag) noexcept {
        return word_.compare_exchange(from, to, tag);
    }

    // A snapshot, which counts a waiter that timed out until it has run again.
    std::uint32_t size() const noexcept { return size_.load(relaxed); }

    wait_kind kind() const noexcept { return kind_; }

private:
    friend class locked_queue;

    BATON_API void destroy_slow() noexcept;

    sync_atomic<std::uintptr_t> word_;
    list<waiter> waiters_;
    atomic<std::uint32_t> size_;
    wait_kind kind_;
};

}  // namespace baton::detail
