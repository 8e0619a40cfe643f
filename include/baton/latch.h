#pragma once

#include <baton/detail/bad_count.h>
#include <baton/detail/wait_queue.h>

#include <cstddef>
#include <cstdint>

namespace baton {

// As std::latch, for tasks and plain threads. Counting below zero throws std::invalid_argument and
// changes nothing.
class latch {
public:
    constexpr explicit latch(std::ptrdiff_t expected)
        : queue_(detail::wait_kind::latch, static_cast<std::uintptr_t>(expected) * one) {
        if (expected < 0)
            detail::reject_count("a latch cannot start at", expected);
    }

    static constexpr std::ptrdiff_t max() noexcept { return PTRDIFF_MAX; }

    BATON_API void count_down(std::ptrdiff_t count = 1);

    // Acquire: pairs with the release that publishes each count_down().
    bool try_wait() const noexcept {
        detail::switch_point();
        return queue_.state(detail::acquire) == 0;
    }

    void wait() const noexcept {
        if (!try_wait())
            wait_slow();
        BATON_KEEP_FRAME();
    }

    void arrive_and_wait(std::ptrdiff_t count = 1) {
        count_down_and_park(count);
        BATON_KEEP_FRAME();
    }

private:
    // The state is the count, in this unit.
    static constexpr std::uintptr_t one = 2;

    BATON_API void count_down_and_park(std::ptrdiff_t count);
    BATON_API void wait_slow() const noexcept;

    mutable detail::wait_queue queue_;
};

}  // namespace baton
