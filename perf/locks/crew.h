#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "protocol.h"

namespace perf {

// Two cache lines, because processors fetch them in pairs.
inline constexpr std::size_t apart = 128;

enum class placement : std::uint8_t {
    // Threads, all pinned to the first allowed core.
    one_core,
    // Threads, pinned to the allowed cores in rotation.
    all_cores,
    // Tasks, with a worker for each allowed core.
    tasks,
};

struct plan {
    placement where;
    count members;
    std::chrono::milliseconds length;
};

// Runs contenders for a set time, so that a lock that collapses gives a bad figure and not a hang.
//
//   warming --a third of the time--> measuring --the rest--> over
//
// A thread of its own keeps the time and reads the members' tallies, so they need no clock.
class crew {
public:
    enum class stage : std::uint8_t { warming, measuring, over };

    struct measurement {
        std::chrono::nanoseconds elapsed{};
        // How far each tally rose.
        std::vector<count> shares;
        // Never zero: the stage lasts until something is done.
        count total = 0;
    };

    explicit crew(const plan& chosen) : plan_(chosen), tallies_(chosen.members) {}

    // Calls `member` with each index, all at once. It must return soon after the stage is over.
    measurement run(const std::function<void(count)>& member);

    stage now() const { return stage_.load(std::memory_order_relaxed); }

    // Only that member may call it.
    void set_tally(count index, count done) {
        tallies_[index].done.store(done, std::memory_order_relaxed);
    }

    count sum_of_tallies() const;

private:
    struct alignas(apart) tally {
        std::atomic<count> done{0};
    };

    measurement keep_time();
    std::vector<count> read_tallies() const;

    alignas(apart) std::atomic<stage> stage_{stage::warming};
    plan plan_;
    std::vector<tally> tallies_;
};

}  // namespace perf
