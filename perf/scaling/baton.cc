// How Baton's costs change with the number of workers, tasks and waiters.
//
// usage: baton WORKLOAD NUMBER OPERATIONS
#include <baton/baton.h>
#include <sys/mman.h>

#include <fstream>
#include <iostream>
#include <string>
#include <vector>

#include "protocol.h"

namespace {

using perf::count;
using std::chrono::steady_clock;

count churn(count value, count steps) {
    for (; steps != 0; --steps) {
        value = value * 6364136223846793005 + 1;
        asm volatile("" : "+r"(value));
    }
    return value;
}

// The same with any number of workers, and about 20 µs at 3 GHz.
constexpr count steps_in_job = 15'000;

// One task spawns independent jobs, a batch at a time.
void compute(count workers, count operations) {
    baton::run({.workers = static_cast<unsigned>(workers)}, [=] {
        const count expected = churn(1, steps_in_job);
        std::vector<baton::task<count>> batch(1000);
        count done = 0;
        const auto start = steady_clock::now();
        while (done < operations) {
            for (auto& job : batch)
                job = baton::spawn([] { return churn(1, steps_in_job); });
            for (auto& job : batch)
                perf::check("a job's result", job.join(), expected);
            done += batch.size();
        }
        perf::print_result(done, steady_clock::now() - start);
    });
}

// `step` is one operation. The tasks have all started before the clock does.
template <class Step>
void time_crowd(count tasks, count operations, Step step) {
    baton::run({.workers = 1}, [&] {
        const count each = (operations + tasks - 1) / tasks + 1;
        baton::latch started(static_cast<std::ptrdiff_t>(tasks));
        baton::latch finished(static_cast<std::ptrdiff_t>(tasks));
        baton::latch may_end(1);
        count done = 0;
        std::vector<baton::task<>> crowd(tasks);
        for (auto& task : crowd) {
            task = baton::spawn([&] {
                started.arrive_and_wait();
                for (count left = each; left != 0; --left)
                    step(done);
                finished.count_down();
                may_end.wait();
            });
        }
        started.wait();
        const count before = done;
        const auto start = steady_clock::now();
        finished.wait();
        perf::print_result(done - before, steady_clock::now() - start);
        perf::check("the number of steps", done, tasks * each);
        may_end.count_down();
    });
}

void ready(count tasks, count operations) {
    time_crowd(tasks, operations, [](count& done) {
        baton::this_task::yield();
        ++done;
    });
}

// All but one are queued for the permit.
void waiters(count tasks, count operations) {
    baton::semaphore permit(1);
    time_crowd(tasks, operations, [&](count& done) {
        permit.acquire();
        baton::this_task::yield();
        ++done;
        permit.release();
    });
}

// The hardware's limit for a crowd. With no runtime, and no step waiting for the one before, it
// writes about as many cache lines as a task's turn does, on each of that many stacks' pages.
void pages(count tasks, count operations) {
    constexpr count stack_and_guard = 324 << 10;
    constexpr count lines = 8;
    constexpr count words_in_line = 8;
    void* memory = mmap(nullptr, tasks * stack_and_guard, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        perf::skip("there is not enough address space");
    madvise(memory, tasks * stack_and_guard, MADV_NOHUGEPAGE);
    const auto one_round = [&] {
        count sum = 0;
        for (count task = 0; task < tasks; ++task) {
            // Staggered, as the tops of stacks are.
            count* frames = static_cast<count*>(memory) + task * stack_and_guard / sizeof(count) +
                            task * 5 % 24 * words_in_line;
            for (count line = 0; line < lines; ++line)
                sum += ++frames[line * words_in_line];
        }
        return sum;
    };
    one_round();
    const count rounds = (operations + tasks - 1) / tasks;
    const auto start = steady_clock::now();
    for (count round = 1; round <= rounds; ++round)
        perf::check("a round's sum", one_round(), (round + 1) * tasks * lines);
    perf::print_result(rounds * tasks, steady_clock::now() - start);
}

count resident_bytes() {
    std::ifstream status("/proc/self/status");
    count kib = 0;
    for (std::string line; std::getline(status, line);) {
        if (line.starts_with("VmRSS:") || line.starts_with("VmPTE:"))
            kib += std::stoul(line.substr(6));
    }
    return kib * 1024;
}

void parked(count tasks, count /*operations*/) {
    baton::run([=] {
        baton::latch all_parked(static_cast<std::ptrdiff_t>(tasks));
        baton::latch go(1);
        std::vector<baton::task<>> crowd;
        crowd.reserve(tasks);
        const count before = resident_bytes();
        const auto start = steady_clock::now();
        try {
            while (crowd.size() < tasks) {
                crowd.push_back(baton::spawn([&] {
                    all_parked.count_down();
                    go.wait();
                }));
            }
        } catch (const std::system_error& shortage) {
            perf::skip(shortage.what());
        }
        all_parked.wait();
        perf::print_result(tasks, steady_clock::now() - start,
                           {{"bytes", resident_bytes() - before}});
        go.count_down();
    });
}

}  // namespace

int main(int argc, char** argv) {
    const std::string_view name = argc == 4 ? argv[1] : "";
    const auto run = name == "compute"   ? compute
                     : name == "ready"   ? ready
                     : name == "waiters" ? waiters
                     : name == "pages"   ? pages
                     : name == "parked"  ? parked
                                         : nullptr;
    if (!run || perf::parse_count(argv[2]) == 0 || perf::parse_count(argv[3]) == 0) {
        std::cerr
            << "usage: " << argv[0]
            << " compute WORKERS OPERATIONS, or ready|waiters|pages|parked TASKS OPERATIONS\n";
        return perf::usage_status;
    }
    run(perf::parse_count(argv[2]), perf::parse_count(argv[3]));
}
