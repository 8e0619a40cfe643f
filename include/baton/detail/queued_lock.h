// What the MCS and CLH locks share: a lock word, and a queue whose head alone may wait on that
// word. locking/queued_lock.h has the protocol.
#pragma once

#include <baton/detail/identity.h>
#include <baton/detail/lock_watch.h>
#include <baton/detail/sync_atomic.h>

#include <cstdint>

namespace baton::detail {

struct mcs_node;
struct clh_node;

// How often a NUMA-aware lock hands over within a node while another node waits.
inline constexpr unsigned most_local_hand_overs = 64;

class queued_lock : watched_lock<wait_kind::mcs_or_clh_lock> {
public:
    bool try_lock() noexcept {
        return watched_try([this] { return take_if_free(); });
    }

    void unlock() noexcept {
        before_unlock();
        const std::uint32_t before = word_.fetch_sub(locked, acq_rel);
        if ((before & (locked | head_parked)) != locked) [[unlikely]]
            unlock_slow(before);
    }

protected:
    constexpr queued_lock() noexcept = default;

    // The start of a lock().
    bool lock_fast() noexcept {
        before_lock();
        return take_if_free();
    }

    // Acquire, here and in the slow path: pairs with the release in unlock().
    bool take_if_free() noexcept {
        std::uint32_t free = 0;
        return word_.compare_exchange(free, locked, acquire);
    }

    // Defined where it is used, in the library.
    template <class Place>
    void lock_through(Place& place) noexcept;

private:
    static constexpr std::uint32_t locked = 1;
    // The head is entitled to the lock, so newcomers must queue.
    static constexpr std::uint32_t reserved = 2;
    static constexpr std::uint32_t head_parked = 4;

    BATON_API void unlock_slow(std::uint32_t before) noexcept;
    bool park_as_head(std::uint32_t seen) noexcept;

    sync_atomic<std::uint32_t> word_;
    // Valid while head_parked is set.
    strand* parked_head_ = nullptr;
};

}  // namespace baton::detail
