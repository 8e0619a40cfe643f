// What each command does, once its arguments are read. They throw std::runtime_error.
#pragma once

#include <string>

#include "commands/outputs.h"
#include "common/child.h"

namespace baton::tool {

inline constexpr char usual_recording[] = "baton.prof";

struct prof_options {
    words command;
    // Empty for the usual one, which is skipped if it cannot be written.
    std::string recording;
    bool uses_perf = false;
    std::string perf_data = "perf.data";
    output_options outputs;
};

// Returns how the program ended.
ending prof(const prof_options& options);

struct report_options {
    words files;
    // All the arguments, for the files' order.
    words as_typed;
    bool compares = false;
    output_options outputs;
};

void report(report_options options);

struct explore_options {
    words command;
    double seconds = 8;
    // For these two, zero is as many as it can.
    std::uint64_t runs = 0;
    unsigned jobs = 0;
    std::uint64_t seed = 1;
    std::uint64_t step_limit = 100'000;
    double longest_delay_ms = 20;
    bool compares_output = false;
    std::string replay;
};

// Returns whether every run passed.
bool explore(const explore_options& options);
ending replay(const explore_options& options);

}  // namespace baton::tool
