// The command line and the timing of the C++ task benchmarks. tasks/go/harness.go is its twin, and
// runner/program.py states the protocol.
#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "protocol.h"

namespace perf {

struct workload {
    std::string_view name;
    // Does at least this many operations, checks the result, and returns how many it did.
    count (*run)(count operations);
};

// Starts a runtime, calls `body` where it can spawn and block, and stops the runtime.
using runtime_host = void (*)(unsigned workers, const std::function<void()>& body);

// Returns the exit status.
int benchmark_main(int argc, char** argv, std::span<const workload> workloads, runtime_host host);

}  // namespace perf
