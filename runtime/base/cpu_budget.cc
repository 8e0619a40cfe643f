#include "base/cpu_budget.h"

#include <sched.h>

#include <algorithm>
#include <climits>
#include <cstdint>
#include <fstream>
#include <sstream>
#include <vector>

#include "base/errno_guard.h"
#include "base/housekeeping.h"

namespace baton::detail {
namespace {

struct cgroup_mount {
    bool unified;
    // The cgroup that is mounted, and where.
    std::string top;
    std::string folder;
};

bool lists_cpu(const std::string& comma_separated) {
    return ("," + comma_separated + ",").find(",cpu,") != std::string::npos;
}

// mountinfo writes a space, tab, newline or backslash in a path as three octal digits.
std::string unescape(const std::string& field) {
    std::string path;
    for (std::size_t at = 0; at < field.size(); ++at) {
        if (field[at] == '\\' && at + 3 < field.size()) {
            const auto digit = [&](std::size_t offset) { return field[at + offset] - '0'; };
            path += static_cast<char>(digit(1) * 64 + digit(2) * 8 + digit(3));
            at += 3;
        } else {
            path += field[at];
        }
    }
    return path;
}

// The fields are described in proc(5).
std::vector<cgroup_mount> cpu_mounts(const std::string& root) {
    std::vector<cgroup_mount> mounts;
    std::ifstream file(root + "/proc/self/mountinfo");
    for (std::string line; std::getline(file, line);) {
        std::istringstream fields(line);
        std::string skipped;
        std::string top;
        std::string folder;
        fields >> skipped >> skipped >> skipped >> top >> folder;
        while (fields >> skipped && skipped != "-") {
        }
        std::string type;
        std::string options;
        fields >> type >> skipped >> options;
        if (type == "cgroup2" || (type == "cgroup" && lists_cpu(options)))
            mounts.push_back({type == "cgroup2", unescape(top), unescape(folder)});
    }
    return mounts;
}

// This process's cgroup, as a path below the mount: empty, or starting with a slash.
std::optional<std::string> own_cgroup(const std::string& root, const cgroup_mount& mount) {
    std::ifstream file(root + "/proc/self/cgroup");
    for (std::string line; std::getline(file, line);) {
        std::istringstream fields(line);
        std::string number;
        std::string controllers;
        std::string path;
        std::getline(std::getline(std::getline(fields, number, ':'), controllers, ':'), path);
        if (mount.unified ? number != "0" : !lists_cpu(controllers))
            continue;
        const std::string top = mount.top == "/" ? "" : mount.top;
        if ((path + "/").starts_with(top + "/") && !path.starts_with("/../"))
            return path == "/" ? "" : path.substr(top.size());
    }
    return std::nullopt;
}

// "max" (version 2) and -1 (version 1) mean no quota.
std::optional<unsigned> quota_in(const std::string& folder, bool unified) {
    std::int64_t quota = 0;
    std::int64_t period = 0;
    if (unified) {
        std::ifstream(folder + "/cpu.max") >> quota >> period;
    } else {
        std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
        std::ifstream(folder + "/cpu.cfs_period_us") >> period;
    }
    if (quota <= 0 || period <= 0)
        return std::nullopt;
    return static_cast<unsigned>(std::min<std::int64_t>((quota - 1) / period + 1, UINT_MAX));
}

}  // namespace

unsigned affinity_count() {
    // The kernel refuses a mask that is smaller than its own.
    for (std::size_t sets = 1; sets <= 1024; sets *= 2) {
        std::vector<cpu_set_t> mask(sets);
        const std::size_t bytes = sets * sizeof(cpu_set_t);
        if (sched_getaffinity(0, bytes, mask.data()) == 0)
            return static_cast<unsigned>(CPU_COUNT_S(bytes, mask.data()));
    }
    return 1;
}

std::optional<unsigned> cgroup_quota(const std::string& root) {
    const housekeeping quietly;
    std::optional<unsigned> tightest;
    for (const cgroup_mount& mount : cpu_mounts(root)) {
        std::optional<std::string> path = own_cgroup(root, mount);
        while (path) {
            if (const auto quota = quota_in(root + mount.folder + *path, mount.unified))
                tightest = std::min(*quota, tightest.value_or(UINT_MAX));
            if (path->empty())
                break;
            path->erase(path->rfind('/'));
        }
    }
    return tightest;
}

unsigned cpu_budget(const std::string& root) {
    const errno_guard keep;
    return std::max(1U, std::min(affinity_count(), cgroup_quota(root).value_or(UINT_MAX)));
}

}  // namespace baton::detail
