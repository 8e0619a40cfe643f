// What a profiled process sends to `baton prof`.
//
// A program keeps the library that it was linked with, and a perf.data file keeps these bytes. So a
// change here needs a new version, and the command must go on reading the old one.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace baton::detail::trace {

inline constexpr std::uint16_t event_version = 1;

enum class event_type : std::uint16_t {
    // Its body is a module_event.
    module,
    lock_wait,
    event_wait,
    // A release. Its length is the waiting that this hold has caused, summed over the waiters.
    blame,
    ready,
    run,
    // Only for perf.
    run_start,
};

struct event_header {
    std::uint16_t version = event_version;
    event_type type{};
    std::uint32_t process = 0;
    // When the process began to record. It tells a program from the one that it was before exec.
    std::uint64_t image = 0;
};

// Times are nanoseconds of CLOCK_MONOTONIC. Texts and stacks end at a zero, or with their array.
struct event {
    event_header header;
    std::uint64_t end = 0;
    std::uint64_t length = 0;
    std::uint64_t parked = 0;
    std::uint64_t woken = 0;
    // How many like it this one stands for.
    double weight = 1;
    // Zero if the wait is on nothing that lasts, as a sleep.
    std::uint64_t object = 0;
    std::uint64_t strand = 0;
    std::uint32_t thread = 0;
    std::uint32_t crossed_nodes = 0;
    std::array<char, 40> kind{};
    std::array<char, 80> task{};
    std::array<char, 80> name{};
    std::array<std::uint64_t, 14> made{};
    std::array<std::uint64_t, 31> frames{};
};

// A file that is loaded.
struct module_event {
    event_header header;
    std::uint64_t start = 0;
    std::uint64_t end = 0;
    // An address less this is the file's own.
    std::uint64_t bias = 0;
    std::uint64_t build_id_size = 0;
    std::array<std::uint8_t, 32> build_id{};
    std::array<char, 560> path{};
};

static_assert(sizeof(event) == 640 && sizeof(module_event) == sizeof(event));

}  // namespace baton::detail::trace
