#include "protocol.h"

#include <cerrno>
#include <charconv>
#include <cstdlib>
#include <iostream>
#include <system_error>

namespace perf {

namespace {

constexpr int skip_status = 77;

}  // namespace

count parse_count(std::string_view text) {
    count value = 0;
    const char* end = text.data() + text.size();
    return std::from_chars(text.data(), end, value).ptr == end ? value : 0;
}

void print_result(count operations, std::chrono::nanoseconds elapsed,
                  std::initializer_list<figure> further) {
    std::cout << R"({"operations": )" << operations << R"(, "nanoseconds": )" << elapsed.count();
    for (const figure& each : further)
        std::cout << ", \"" << each.name << "\": " << each.value;
    std::cout << "}\n";
}

void check(const char* what, count got, count expected) {
    if (got == expected)
        return;
    std::cerr << "wrong result: " << what << " is " << got << ", expected " << expected << '\n';
    // The runtime is still running, and may not survive static destructors.
    std::_Exit(EXIT_FAILURE);
}

void skip(std::string_view reason) {
    std::cerr << reason << '\n';
    std::_Exit(skip_status);
}

count cpu_time(clockid_t clock) {
    timespec time{};
    if (clock_gettime(clock, &time) != 0)
        throw std::system_error(errno, std::generic_category(), "cannot read the CPU time");
    return static_cast<count>(time.tv_sec) * std::nano::den + static_cast<count>(time.tv_nsec);
}

}  // namespace perf
