// How many processors this process may use.
#pragma once

#include <optional>
#include <string>

namespace baton::detail {

// The processors in the calling thread's affinity mask.
unsigned affinity_count();

// The tightest CPU quota on this process's cgroup and its ancestors, version 1 or 2, rounded up.
// `root` is put before every path, so that a test can give a tree of its own.
std::optional<unsigned> cgroup_quota(const std::string& root = "");

// The smaller of the two, and at least 1.
unsigned cpu_budget(const std::string& root = "");

}  // namespace baton::detail
