// `perf record`, attached to a process that has not started its program yet.
#pragma once

#include <optional>
#include <string>

#include "common/child.h"
#include "perf/uprobes.h"

namespace baton::tool {

// Throws std::runtime_error, and says what to install.
void require_perf();

class perf_record {
public:
    // Returns once perf is recording. Throws std::runtime_error if it will not.
    perf_record(const added_probes& probes, pid_t target, const std::string& file);

    // Has perf complete the file.
    void finish();

private:
    [[noreturn]] void explain_failure();

    descriptor messages_ = memory_file("messages");
    pipe_ends commands_;
    std::optional<child> perf_;
};

}  // namespace baton::tool
