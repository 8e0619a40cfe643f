// The jobs as tasks. The time includes making the spare threads that slicing needs.
#include <baton/baton.h>

#include <iostream>
#include <string_view>
#include <vector>

#include "jobs.h"

int main(int argc, char** argv) {
    using namespace std::chrono_literals;
    const std::string_view variant = argc == 4 ? argv[1] : "";
    const perf::count workers = argc == 4 ? perf::parse_count(argv[2]) : 0;
    const perf::count steps = argc == 4 ? perf::parse_count(argv[3]) : 0;
    if ((variant != "sliced" && variant != "unsliced") || workers == 0 ||
        workers > perf::jobs::most_workers || steps == 0) {
        std::cerr << "usage: " << argv[0] << " sliced|unsliced WORKERS STEPS\n";
        return perf::usage_status;
    }

    const auto slice = variant == "sliced" ? 10ms : 0ms;
    baton::run({.workers = static_cast<unsigned>(workers), .time_slice = slice}, [&] {
        perf::jobs work(workers, steps);
        std::vector<baton::task<>> tasks(work.size());
        for (perf::count index = 0; index < work.size(); ++index)
            tasks[index] = baton::spawn([&work, index] { work.run(index); });
        for (baton::task<>& task : tasks)
            task.join();
        work.finish();
    });
}
