// A job steps a linear congruential generator. Each step waits for the one before, so its speed
// hardly depends on a sibling hardware thread. And its result can be checked without doing the work
// again.
#include "jobs.h"

namespace perf {

namespace {

constexpr count multiplier = 6364136223846793005;
constexpr count increment = 1442695040888963407;

count state_after(count steps, count state) {
    for (count times = multiplier, plus = increment; steps != 0; steps /= 2) {
        if (steps % 2 != 0)
            state = state * times + plus;
        plus *= times + 1;
        times *= times;
    }
    return state;
}

}  // namespace

jobs::jobs(count workers, count steps)
    : results_(workers * a_worker), steps_each_((steps - 1) / size() + 1) {}

// Aligned, so that the loop lies alike in both programs. Across two cache lines it is slower.
[[gnu::aligned(64)]] void jobs::run(count index) {
    const count now_under_way = ++under_way_;
    count most = most_under_way_;
    while (most < now_under_way && !most_under_way_.compare_exchange_weak(most, now_under_way)) {
    }

    count state = index;
    for (count left = steps_each_; left != 0; --left)
        state = state * multiplier + increment;
    results_[index] = state;
    --under_way_;
}

void jobs::finish() const {
    const auto elapsed = std::chrono::steady_clock::now() - start_;
    const count cpu = cpu_time() - cpu_at_start_;
    for (count index = 0; index < size(); ++index)
        check("a job's last state", results_[index], state_after(steps_each_, index));
    print_result(steps_each_ * size(), elapsed,
                 {{"cpu_ns", cpu}, {"most_under_way", most_under_way_}});
}

}  // namespace perf
