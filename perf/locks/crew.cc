#include "crew.h"

#include <baton/latch.h>
#include <baton/run.h>
#include <sched.h>

#include <algorithm>
#include <cerrno>
#include <numeric>
#include <system_error>
#include <thread>

namespace perf {

namespace {

using member_function = std::function<void(count)>;

std::vector<int> allowed_cores() {
    cpu_set_t mask;
    if (sched_getaffinity(0, sizeof mask, &mask) != 0)
        skip("cannot read the allowed cores: " + std::generic_category().message(errno));
    std::vector<int> cores;
    for (int core = 0; core < CPU_SETSIZE; ++core) {
        if (CPU_ISSET(core, &mask))
            cores.push_back(core);
    }
    return cores;
}

void pin_to(int core) {
    cpu_set_t mask;
    CPU_ZERO(&mask);
    CPU_SET(core, &mask);
    if (sched_setaffinity(0, sizeof mask, &mask) != 0)
        skip("cannot pin a thread: " + std::generic_category().message(errno));
}

void run_threads(count members, const std::vector<int>& cores, const member_function& member) {
    std::vector<std::jthread> threads(members);
    for (count index = 0; index < members; ++index) {
        threads[index] = std::jthread([&, index] {
            pin_to(cores[index % cores.size()]);
            member(index);
        });
    }
}

void run_tasks(count members, count workers, const member_function& member) {
    baton::run({.workers = static_cast<unsigned>(workers)}, [&] {
        std::vector<baton::task<>> tasks(members);
        for (count index = 0; index < members; ++index)
            tasks[index] = baton::spawn([&, index] { member(index); });
    });
}

count sum(const std::vector<count>& values) {
    return std::accumulate(values.begin(), values.end(), count{0});
}

}  // namespace

crew::measurement crew::run(const member_function& member) {
    baton::latch start(static_cast<std::ptrdiff_t>(plan_.members));
    const auto start_together = [&](count index) {
        start.arrive_and_wait();
        member(index);
    };

    measurement result;
    std::thread timekeeper([&] {
        start.wait();
        result = keep_time();
    });
    std::vector<int> cores = allowed_cores();
    if (plan_.where == placement::one_core)
        cores.resize(1);
    if (plan_.where == placement::tasks)
        run_tasks(plan_.members, cores.size(), start_together);
    else
        run_threads(plan_.members, cores, start_together);
    timekeeper.join();
    return result;
}

count crew::sum_of_tallies() const {
    return sum(read_tallies());
}

crew::measurement crew::keep_time() {
    const std::chrono::nanoseconds third = std::chrono::nanoseconds(plan_.length) / 3;
    std::this_thread::sleep_for(third);

    stage_ = stage::measuring;
    const std::vector<count> before = read_tallies();
    const auto start = std::chrono::steady_clock::now();
    measurement result;
    while (result.total == 0) {
        std::this_thread::sleep_for(2 * third);
        result.shares = read_tallies();
        result.elapsed = std::chrono::steady_clock::now() - start;
        std::ranges::transform(result.shares, before, result.shares.begin(), std::minus());
        result.total = sum(result.shares);
    }
    stage_ = stage::over;
    return result;
}

std::vector<count> crew::read_tallies() const {
    std::vector<count> values(tallies_.size());
    for (count index = 0; index < values.size(); ++index)
        values[index] = tallies_[index].done.load(std::memory_order_relaxed);
    return values;
}

}  // namespace perf
