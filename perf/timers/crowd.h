#pragma once

#include <baton/baton.h>

#include <atomic>
#include <chrono>
#include <optional>
#include <vector>

#include "protocol.h"

namespace perf {

// Many tasks, each of which has a timer pending whenever it is not running.
class crowd {
public:
    using clock = std::chrono::steady_clock;

    // Between bursts, each task's timer is between one and two of these away.
    static constexpr std::chrono::hours far_off{24};

    // Returns when all are waiting. Skips the program if there is no room for their stacks.
    explicit crowd(count size);
    ~crowd();

    // Puts all to sleep until about `start`, and returns the time from then until each has woken
    // and set its next timer. Nullopt if some were not yet asleep at `start`.
    std::optional<clock::duration> burst(clock::time_point start);

private:
    void live(count index);
    void rouse_all();

    std::vector<baton::park_ticket> tickets_;
    std::atomic<count> waiting_{0};
    baton::semaphore all_waiting_{0};
    clock::time_point start_;
    std::atomic<bool> anyone_late_{false};
    bool finished_ = false;
    // Last, so that the tasks are joined before what they use is destroyed.
    std::vector<baton::task<>> tasks_;
};

}  // namespace perf
