// The jobs on plain threads, one for each worker, with no Baton and so no watchdog in the process.
#include <atomic>
#include <iostream>
#include <thread>
#include <vector>

#include "jobs.h"

int main(int argc, char** argv) {
    const perf::count workers = argc == 3 ? perf::parse_count(argv[1]) : 0;
    const perf::count steps = argc == 3 ? perf::parse_count(argv[2]) : 0;
    if (workers == 0 || workers > perf::jobs::most_workers || steps == 0) {
        std::cerr << "usage: " << argv[0] << " WORKERS STEPS\n";
        return perf::usage_status;
    }

    perf::jobs work(workers, steps);
    std::atomic<perf::count> next{0};
    std::vector<std::thread> threads(workers);
    for (std::thread& thread : threads) {
        thread = std::thread([&] {
            for (perf::count index = next++; index < work.size(); index = next++)
                work.run(index);
        });
    }
    for (std::thread& thread : threads)
        thread.join();
    work.finish();
}
