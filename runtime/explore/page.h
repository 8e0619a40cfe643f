// Memory that a search shares with one run: how to schedule it, and what came of that.
//
// A program keeps the library that it was linked with. So a change here needs a new version.
#pragma once

#include <baton/arch/atomic.h>

#include <array>
#include <cstdint>

namespace baton::detail::explore {

// It holds the path of a page.
inline constexpr char page_variable[] = "BATON_EXPLORE";

// Strands are numbered in the order in which they appear. Each counts its own steps, so taking one
// of these from a schedule leaves most of the others meaningful.
struct forced_switch {
    std::uint32_t from = 0;
    std::uint32_t to = 0;
    std::uint64_t at_step = 0;
};

inline constexpr std::size_t most_forced_switches = 16384;
inline constexpr std::uint64_t largest_step_limit = 1'000'000'000'000;

enum class strategy : std::uint32_t { follow, random_walk, lock_step, priorities };

// All but what the strategy does is decided by these.
struct run_rules {
    // Of steps that only wait, with no progress. A hundred times as many of any kind are allowed.
    std::uint64_t step_limit = 0;
    // How long a ready task may be kept from running while a timer goes off, in nanoseconds.
    std::int64_t longest_delay = 0;
};

struct run_plan {
    run_rules rules;
    strategy kind = strategy::follow;
    // A walk switches at one step in so many, and lock step fails to. With priorities, it is how
    // many times they change.
    std::uint32_t intensity = 0;
    std::uint64_t seed = 0;
    std::uint64_t expected_steps = 0;
    // Until then it keeps to the usual schedule.
    std::uint64_t first_step = 0;
    // It may let others run beside a strand that is stuck outside Baton.
    bool may_improvise = true;
    // Nobody will read its reports, so they need no lines.
    bool is_quiet = false;
    // Under a debugger, the program may be started again.
    bool is_replay = false;
    // The account leaves out the middle of the switches before this one, and all after it.
    std::uint64_t account_ends_at = 0;
    // What to open as standard input, if anything.
    std::array<char, 64> input{};
};

enum class verdict : std::uint32_t { none, deadlock, livelock };

// What happened that a schedule does not decide.
enum disturbance : std::uint32_t { outside_thread = 1, blocking_call = 2, long_computation = 4 };

struct run_result {
    atomic<std::int32_t> process;
    std::int32_t exec_error;
    atomic<std::uint64_t> steps;
    std::uint64_t switches;
    // At the last progress or forced switch.
    std::uint64_t switches_that_matter;
    // Of all the switches.
    std::uint64_t fingerprint;
    verdict found;
    std::uint32_t disturbances;
    // Time has leapt to a deadline although tasks were busy.
    bool has_leapt;
    // The strand that has the turn.
    std::array<char, 96> running;
    std::uint32_t account_size;
};

struct run_page {
    static constexpr std::uint64_t version_1 = 0x3178652d6e6f7462;

    std::uint64_t version;
    run_plan plan;
    run_result result;
    // Given to a run that follows, which then writes those that it has made, as any other does.
    std::uint32_t forced_count;
    std::array<forced_switch, most_forced_switches> forced;
    // A line for each switch: the strand, what it does, and where, with tabs between.
    std::array<char, 32768> account;
};

}  // namespace baton::detail::explore
