#pragma once

#include <baton/detail/queued_lock.h>

#include <array>

namespace baton {

// As mcs_lock, but each waiter spins on its predecessor's node. The nodes come from a pool.
class clh_lock : public detail::queued_lock {
public:
    void lock() noexcept {
        if (!lock_fast()) [[unlikely]]
            lock_slow();
        BATON_KEEP_FRAME();
    }

private:
    BATON_API void lock_slow() noexcept;

    detail::atomic<detail::clh_node*> tail_;
};

namespace detail {

// One NUMA node's waiters.
struct cohort {
    atomic<clh_node*> tail;
    // These belong to the cohort's head: its place in the queue of cohorts, if it has inherited
    // one.
    clh_node* turn = nullptr;
    unsigned hand_overs = 0;
};

}  // namespace detail

// As clh_lock, but it prefers waiters on the owner's NUMA node, up to 64 in a row.
class numa_clh_lock : public detail::queued_lock {
public:
    void lock() noexcept {
        if (!lock_fast()) [[unlikely]]
            lock_slow();
        BATON_KEEP_FRAME();
    }

private:
    // Padded, not aligned, so that the lock can live anywhere.
    struct padded_cohort {
        std::array<char, detail::arch::cache_line> gap{};
        detail::cohort members;
    };

    BATON_API void lock_slow() noexcept;

    detail::atomic<detail::clh_node*> tail_;
    // With more nodes than this, some share a cohort.
    std::array<padded_cohort, 8> cohorts_{};
};

}  // namespace baton
