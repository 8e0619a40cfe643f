#pragma once

#include <baton/detail/api.h>
#include <baton/detail/identity.h>

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>

namespace baton {

struct explore_options {
    // The search ends at whichever of these two comes first.
    std::uint64_t runs = 1000;
    std::chrono::nanoseconds time_limit = std::chrono::seconds(8);
    std::uint64_t seed = 1;
    // How many steps tasks may spend only waiting for each other before that is a livelock.
    std::uint64_t step_limit = 100'000;
    // A timeout or a sleep that is longer than this does not overtake a task that is ready.
    std::chrono::nanoseconds longest_delay = std::chrono::milliseconds(20);
};

struct exploration {
    bool passed = false;
    std::uint64_t runs = 0;
    // For a person: what went wrong, under which schedule, and how to replay that.
    std::string report;
};

namespace detail {
// `body` returns whether it passed. `argument` makes the program come to this call again.
BATON_API exploration explore_body(const explore_options& options,
                                   const std::function<bool()>& body, const std::string& argument,
                                   call_site site);
}  // namespace detail

// Runs `body` as baton::run() would, many times and under different schedules, each time in a fork
// of this process. A run fails if it throws, crashes, exits with an error, deadlocks or livelocks.
// <baton/gtest.h> has the form for GoogleTest.
//
// Throws std::logic_error while a runtime exists, std::invalid_argument for a bad option, and
// std::runtime_error if no run ends in time.
[[nodiscard]] inline exploration explore(const explore_options& options,
                                         const std::function<void()>& body,
                                         detail::call_site site = detail::call_site::here()) {
    return detail::explore_body(
        options, [&] { return body(), true; }, "", site);
}

[[nodiscard]] inline exploration explore(const std::function<void()>& body,
                                         detail::call_site site = detail::call_site::here()) {
    return baton::explore({}, body, site);
}

}  // namespace baton
