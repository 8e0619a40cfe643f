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

}  // namespace baton::tool
