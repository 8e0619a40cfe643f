#pragma once

#include <baton/detail/queued_lock.h>

namespace baton {

// Waiters queue in order, each spinning on a node in its own frame, and then parking. Newcomers
// overtake only until the first waiter has run and reserved the lock.
class mcs_lock : public detail::queued_lock {
public:
    void lock() noexcept {
        if (!lock_fast()) [[unlikely]]
            lock_slow();
        BATON_KEEP_FRAME();
    }

private:
    BATON_API void lock_slow() noexcept;

    detail::atomic<detail::mcs_node*> tail_;
};

// As mcs_lock, but it prefers waiters on the owner's NUMA node, up to 64 in a row.
class numa_mcs_lock : public detail::queued_lock {
public:
    void lock() noexcept {
        if (!lock_fast()) [[unlikely]]
            lock_slow();
        BATON_KEEP_FRAME();
    }

private:
    BATON_API void lock_slow() noexcept;

    detail::atomic<detail::mcs_node*> tail_;
};

}  // namespace baton
