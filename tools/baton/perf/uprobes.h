// Turns the `record` probe into a trace event that perf can record, for as long as this lives.
//
// `perf probe` would fetch only the probe's arguments, and not the event that they point to. So the
// definition goes straight to the kernel: see its Documentation/trace/uprobetracer.rst.
#pragma once

#include <string>

#include "common/child.h"

namespace baton::tool {

// Its events are named record0, record1 and so on, in a group that starts with this.
inline constexpr char probe_group_prefix[] = "baton_prof_";

class added_probes {
public:
    // Probes each program that the command names, and its libraries. Throws std::runtime_error.
    explicit added_probes(const words& command);
    added_probes(const added_probes&) = delete;
    added_probes& operator=(const added_probes&) = delete;
    ~added_probes();

    // As perf's -e takes them.
    const words& events() const noexcept { return events_; }
    bool kernel_has(const std::string& group, const std::string& event) const;

private:
    bool tell_kernel(const std::string& line) const;
    void remove_abandoned() const;
    void remove_own() const;

    std::string tracing_folder_;
    words events_;
};

}  // namespace baton::tool
