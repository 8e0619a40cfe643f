#pragma once

#include <atomic>
#include <chrono>
#include <vector>

#include "protocol.h"

namespace perf {

// Equal jobs that only compute: no call, no yield, no memory. Timing starts at construction.
class jobs {
public:
    static constexpr count a_worker = 4;
    static constexpr count most_workers = 1024;

    // `steps` is for all the jobs together.
    jobs(count workers, count steps);

    count size() const { return results_.size(); }

    void run(count index);

    // Call it when all have run. It checks their results, and prints the time.
    void finish() const;

private:
    std::vector<count> results_;
    count steps_each_;
    std::atomic<count> under_way_{0};
    std::atomic<count> most_under_way_{0};
    count cpu_at_start_ = cpu_time();
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace perf
