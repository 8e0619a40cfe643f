#pragma once

#include <baton/detail/spinning.h>

#include <cstdint>

namespace baton {

// First come, first served. Waiters spin briefly and then yield; they never park.
class ticket_lock : detail::watched_lock<detail::wait_kind::spin_lock> {
public:
    void lock() noexcept {
        before_lock();
        const std::uint32_t ticket = next_.fetch_add(1, detail::relaxed);
        // Acquire, here and below: pairs with the release in unlock().
        const auto is_served = [this, ticket] { return serving_.load(detail::acquire) == ticket; };
        if (!is_served())
            detail::contend("ticket_lock", this, [is_served] { detail::wait_for_turn(is_served); });
    }

    bool try_lock() noexcept {
        return watched_try([this] {
            std::uint32_t ticket = serving_.load(detail::acquire);
            return next_.compare_exchange(ticket, ticket + 1, detail::relaxed);
        });
    }

    void unlock() noexcept {
        before_unlock();
        // A load and a store would fetch the line twice, from a waiter that has just drawn.
        serving_.fetch_add(1, detail::release);
    }

private:
    detail::atomic<std::uint32_t> next_;
    detail::atomic<std::uint32_t> serving_;
};

}  // namespace baton
