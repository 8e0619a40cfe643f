#pragma once

#include <span>
#include <string_view>

#include "crew.h"

namespace perf {

inline constexpr count most_members = 65'535;

// A lock or barrier that a program can measure.
struct subject {
    std::string_view name;
    void (*measure)(const plan&);
    count capacity = most_members;
};

// Obeys `--list` or `NAME PLACEMENT CONTENDERS MILLISECONDS`, and returns the exit status.
int run_command_line(int argc, char** argv, std::span<const subject> subjects);

}  // namespace perf
