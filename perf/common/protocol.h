// A C++ program's side of the protocol that runner/program.py states.
#pragma once

#include <chrono>
#include <cstdint>
#include <ctime>
#include <initializer_list>
#include <string_view>

namespace perf {

using count = std::uint64_t;

inline constexpr int usage_status = 2;

// A further number in a result.
struct figure {
    std::string_view name;
    count value;
};

// Zero if it is not a number.
count parse_count(std::string_view text);

void print_result(count operations, std::chrono::nanoseconds elapsed,
                  std::initializer_list<figure> further = {});

// Ends the program with an error unless the two are equal.
void check(const char* what, count got, count expected);

// Ends the program because this machine cannot run it, which is not an error.
[[noreturn]] void skip(std::string_view reason);

// In nanoseconds, in user and kernel mode together.
count cpu_time(clockid_t clock = CLOCK_PROCESS_CPUTIME_ID);

}  // namespace perf
