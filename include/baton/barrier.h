#pragma once

#include <baton/detail/wait_queue.h>

#include <cstddef>
#include <cstdint>
#include <functional>

namespace baton {

// As std::barrier, for tasks and plain threads. A bad count throws std::invalid_argument and
// changes nothing.
//
// The last to arrive runs the completion step before anybody goes on. The step may block. If it
// throws, the phase still ends, and the one that ran it gets the exception.
class barrier {
public:
    class arrival_token {
        friend class barrier;
        explicit arrival_token(std::uintptr_t phase) noexcept : phase_(phase) {}
        std::uintptr_t phase_;
    };

    BATON_API explicit barrier(std::ptrdiff_t expected, std::function<void()> completion = {});

    static constexpr std::ptrdiff_t max() noexcept { return PTRDIFF_MAX; }

    void arrive_and_wait() {
        arrive_and_park();
        BATON_KEEP_FRAME();
    }
    [[nodiscard]] BATON_API arrival_token arrive(std::ptrdiff_t count = 1);
    BATON_API void wait(arrival_token&& token) const noexcept;
    BATON_API void arrive_and_drop();

private:
    enum class then { wait, go_on, drop };

    BATON_HOT_API void arrive_and_park();

    std::uintptr_t count_arrival(std::ptrdiff_t count, then next);
    void complete();

    // Its state is the first phase that has not completed, and its guard covers the counts.
    mutable detail::wait_queue queue_;
    std::uintptr_t arriving_phase_ = 0;
    std::ptrdiff_t expected_;
    std::ptrdiff_t missing_;
    std::function<void()> completion_;
};

}  // namespace baton
