#include "harness.h"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <iostream>
#include <vector>

namespace perf {

namespace {

constexpr count warm_up_divisor = 10;

void measure(const workload& chosen, count operations) {
    // Threads, stacks and page tables that a runtime makes on first use are start-up too.
    chosen.run(operations / warm_up_divisor + 1);

    const auto start = std::chrono::steady_clock::now();
    const count done = chosen.run(operations);
    print_result(done, std::chrono::steady_clock::now() - start);
}

}  // namespace

int benchmark_main(int argc, char** argv, std::span<const workload> workloads, runtime_host host) {
    const std::vector<std::string_view> arguments(argv + 1, argv + argc);
    if (arguments.size() == 1 && arguments[0] == "--list") {
        for (const workload& each : workloads)
            std::cout << each.name << '\n';
        return EXIT_SUCCESS;
    }
    if (arguments.size() == 3) {
        const auto chosen = std::find_if(workloads.begin(), workloads.end(), [&](const auto& each) {
            return each.name == arguments[0];
        });
        const auto workers = static_cast<unsigned>(parse_count(arguments[1]));
        const count operations = parse_count(arguments[2]);
        if (chosen != workloads.end() && workers != 0 && operations != 0) {
            host(workers, [&] { measure(*chosen, operations); });
            return EXIT_SUCCESS;
        }
    }
    std::cerr << "usage: " << argv[0] << " --list | WORKLOAD WORKERS OPERATIONS\n";
    return usage_status;
}

}  // namespace perf
