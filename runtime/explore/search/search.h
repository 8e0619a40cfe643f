// Runs a program under many schedules, and makes the first that fails as simple as it can.
#pragma once

#include <chrono>
#include <functional>
#include <optional>

#include "explore/search/run_slot.h"
#include "explore/search/schedule.h"

namespace baton::detail::explore {

struct search_settings {
    std::uint64_t most_runs = 0;
    // For the search. Shrinking a failure takes up to a quarter as long again.
    std::chrono::nanoseconds time_limit{};
    unsigned jobs = 1;
    std::uint64_t seed = 0;
    bool compares_output = false;
    // Its place, rules and input hold for every run.
    schedule common;
    // Called with the number of runs so far.
    std::function<void(std::uint64_t)> on_progress;
};

struct finding {
    // Of the simplest schedule, with its account.
    run_outcome outcome;
    schedule bad;
    // Whether its replays were all the same run.
    bool repeats = false;
    // The first run's, if they are compared.
    std::string usual_output;
};

struct search_result {
    // That ended.
    std::uint64_t runs = 0;
    std::uint64_t steps_in_first = 0;
    std::chrono::nanoseconds took{};
    // Of all runs.
    std::uint32_t disturbances = 0;
    // Whether the usual schedule gave the same run twice.
    bool program_repeats = true;
    std::optional<finding> found;
};

// Throws std::system_error if the program cannot be started, and std::runtime_error if it cannot
// be explored. The runs follow from the settings alone, however many jobs there are.
search_result search(const explored_program& program, const search_settings& settings);

}  // namespace baton::detail::explore
