#pragma once

#include <baton/detail/api.h>
#include <baton/detail/lock_watch.h>
#include <baton/detail/sync_atomic.h>

#include <cstdint>

namespace baton {

inline constexpr struct process_shared_t {
    explicit process_shared_t() = default;
} process_shared{};

// A two-phase lock in one 32-bit word: it spins briefly, and then sleeps. It promises no order.
class futex_lock : detail::watched_lock<detail::wait_kind::futex_lock> {
public:
    constexpr futex_lock() noexcept = default;

    // For memory that processes share. Tasks then wait in the kernel too, as a blocking call.
    constexpr explicit futex_lock(process_shared_t) noexcept : word_(shared) {}

    // Acquire, here and in the slow paths: pairs with the release in unlock().
    void lock() noexcept {
        before_lock();
        std::uint32_t free = 0;
        if (!word_.compare_exchange(free, locked, detail::acquire)) [[unlikely]]
            lock_slow();
        BATON_KEEP_FRAME();
    }

    bool try_lock() noexcept {
        return watched_try([this] { return take_if_free(); });
    }

    void unlock() noexcept {
        before_unlock();
        std::uint32_t alone = locked;
        if (!word_.compare_exchange(alone, 0, detail::release)) [[unlikely]]
            unlock_slow();
    }

private:
    static constexpr std::uint32_t locked = 1;
    static constexpr std::uint32_t threads_asleep = 2;
    static constexpr std::uint32_t tasks_parked = 4;
    static constexpr std::uint32_t shared = 8;

    bool take_if_free() noexcept {
        std::uint32_t free = word_.load(detail::relaxed) & shared;
        return word_.compare_exchange(free, free | locked, detail::acquire);
    }

    BATON_API void lock_slow() noexcept;
    BATON_API void unlock_slow() noexcept;

    detail::sync_atomic<std::uint32_t> word_;
};

}  // namespace baton
