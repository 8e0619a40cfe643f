#include "harness.h"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cstdlib>
#include <iostream>
#include <vector>

namespace perf {

namespace {

constexpr int usage_status = 2;
constexpr count warm_up_divisor = 10;

// Zero if it is not a number.
template <class Number>
Number parse(std::string_view text) {
    Number value = 0;
    const char* end = text.data() + text.size();
    return std::from_chars(text.data(), end, value).ptr == end ? value : 0;
}

void measure(const workload& chosen, count operations) {
    // Threads, stacks and page tables that a runtime makes on first use are start-up too.
    chosen.run(operations / warm_up_divisor + 1);

    const auto start = std::chrono::steady_clock::now();
    const count done = chosen.run(operations);
    const std::chrono::nanoseconds elapsed = std::chrono::steady_clock::now() - start;
    std::cout << R"({"operations": )" << done << R"(, "nanoseconds": )" << elapsed.count() << "}\n";
}

}  // namespace

void check(const char* what, count got, count expected) {
    if (got == expected)
        return;
    std::cerr << "wrong result: " << what << " is " << got << ", expected " << expected << '\n';
    // The runtime is still running, and may not survive static destructors.
    std::_Exit(EXIT_FAILURE);
}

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
        const auto workers = parse<unsigned>(arguments[1]);
        const auto operations = parse<count>(arguments[2]);
        if (chosen != workloads.end() && workers != 0 && operations != 0) {
            host(workers, [&] { measure(*chosen, operations); });
            return EXIT_SUCCESS;
        }
    }
    std::cerr << "usage: " << argv[0] << " --list | WORKLOAD WORKERS OPERATIONS\n";
    return usage_status;
}

}  // namespace perf
