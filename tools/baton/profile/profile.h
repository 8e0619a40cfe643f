// What a profile knows. It holds names and lines but no addresses, so it outlives its program.
//
// Times are nanoseconds. Counts and totals are estimates wherever events were sampled, which is why
// they are not integers. Every text is valid UTF-8, but may hold any character: it is the user's.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "profile/histogram.h"

namespace baton::tool {

struct frame {
    // Empty if unknown.
    std::string function;
    // Without line tables this is "module+0xoffset", and the line is 0.
    std::string file;
    int line = 0;

    // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 sees a zero in the generated body.
    auto operator<=>(const frame&) const = default;
};

// Places in profile::frames, innermost first, without Baton's own. It may be empty.
using stack = std::vector<std::size_t>;

struct tally {
    double count = 0;
    double time = 0;

    void add(const tally& more) {
        count += more.count;
        time += more.time;
    }
};

enum class wait_role {
    // For a lock that another holds.
    lock,
    // For something to happen: a condition, a barrier, a join, a sleep, I/O.
    event,
    // For a worker. There is one such site for each name of a task.
    ready,
};

// One row of the report: an object, or many that were made or awaited at one place.
struct wait_site {
    wait_role role = wait_role::lock;
    // With the role and the kind it is unique in a profile, and the same in the next run.
    std::string name;
    // As "mutex" or "barrier". Empty for wait_role::ready.
    std::string kind;
    // Where it was made, as "bank.cc:12 in account::account". Empty if unknown.
    std::string made_at;
    // How many objects it stands for, at least.
    std::uint64_t objects = 1;

    // The waits that were recorded. They stand for all of these:
    std::uint64_t samples = 0;
    tally waits;
    // Parts of waits.time. For a lock, the rest is spinning.
    double parked = 0;
    // The end of the parked time: woken, but not yet running.
    double woken = 0;
    double cross_node_hand_overs = 0;
    double longest = 0;
    histogram lengths;

    // The keys are places in profile::stacks.
    std::map<std::size_t, tally> waiters;
    // Where holders released the lock, with the waiting that they had caused. The sum is an
    // estimate of its own: it is usually below waits.time, since a free lock has no holder.
    std::map<std::size_t, tally> holders;
    // By name.
    std::map<std::string, tally> tasks;
};

// A task or a plain thread.
struct track {
    std::uint64_t process = 0;
    std::string name;
};

// The slices of one track overlap only where a ready slice lies at the end of a wait, and where a
// wait that spins lies in or across runs.
struct slice {
    // A place in profile::tracks.
    std::size_t track = 0;
    // From the start of the profile.
    std::uint64_t start = 0;
    std::uint64_t length = 0;
    // A place in profile::sites. Without one, the task was running.
    std::optional<std::size_t> site;
};

struct cpu_use {
    double time = 0;
    // By the name of the function that was sampled.
    std::map<std::string, double> functions;
};

// Waits in the kernel that were not Baton's own, such as those of std::mutex.
struct futex_wait {
    std::string task;
    // Its symbol, else its address.
    std::string word;
    tally waits;
};

// What only perf can tell.
struct kernel_view {
    // By the name of a task.
    std::map<std::string, cpu_use> cpu;
    std::vector<futex_wait> futex_waits;
};

struct profile {
    std::vector<std::string> command;
    // As "exited with status 0", "was killed by SIGSEGV" or "was still running". May be empty.
    std::string ending;
    std::uint64_t duration = 0;
    // That used Baton.
    std::uint64_t processes = 0;

    std::uint64_t events_recorded = 0;
    // Because the reader could not keep up. They are missing from the totals.
    std::uint64_t events_dropped = 0;
    // The shortest go first when the timeline is full.
    std::uint64_t slices_left_out = 0;
    // Whole sentences, for the reader of any report.
    std::vector<std::string> warnings;

    std::vector<frame> frames;
    std::vector<stack> stacks;
    // In no order. At most some thousands.
    std::vector<wait_site> sites;
    std::vector<track> tracks;
    // In no order. At most some tens of thousands.
    std::vector<slice> timeline;
    std::optional<kernel_view> kernel;
};

}  // namespace baton::tool
