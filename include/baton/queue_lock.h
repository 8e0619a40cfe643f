#pragma once

#include <baton/detail/owned_lock.h>

namespace baton {

// A waiter takes the guard, joins the queue and parks, and an unlock hands the lock straight to the
// first of them. Nobody overtakes a queued waiter. A plain thread yields for up to 200 µs before it
// queues.
class queue_lock {
public:
    constexpr queue_lock() noexcept : lock_(detail::wait_kind::queue_lock, true) {}

    // Throws std::system_error if the caller holds it already.
    void lock() { lock_.lock(); }

    bool try_lock() noexcept { return lock_.try_lock(); }
    void unlock() noexcept { lock_.unlock(); }

private:
    detail::owned_lock lock_;
};

}  // namespace baton
