// What every task, and every plain thread that waits in Baton, is doing at one moment.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "debug/backtrace.h"
#include "sched/strand.h"

namespace baton::detail {

enum class activity : std::uint8_t { blocked, unstarted, ready, preempted, running };

struct strand_view {
    // Only to tell which it is: the record may be another's by now.
    const strand* record = nullptr;
    std::size_t number = 0;
    bool is_task = false;
    // Empty if it has none.
    std::array<char, 64> name{};
    call_site site;
    activity doing = activity::running;
    // If it is blocked.
    wait_kind kind = wait_kind::none;
    const void* object = nullptr;
    wait_details details;
    // Empty unless it is blocked or ready.
    backtrace trace;
};

// In the order of their numbers. Tasks that switch meanwhile are held up until it returns.
// Where the kernel has no membarrier, that needs the caller to know that all threads sleep.
// Throws std::runtime_error if they could not be held up (debug/freezer.h).
std::vector<strand_view> take_snapshot(bool is_still);

}  // namespace baton::detail
