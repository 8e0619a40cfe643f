// What the explorer knows of a strand.
#pragma once

#include <baton/detail/deadline.h>

#include <array>
#include <cstdint>

namespace baton::detail {
class parker;
class section;
struct strand;
}  // namespace baton::detail

namespace baton::detail::explore {

//   ready <--> running --> blocked --wake or timeout--> ready
//                 '--stuck outside Baton--> away --its next step--> ready
enum class actor_state : std::uint8_t { ready, running, blocked, away };

struct actor {
    strand* who = nullptr;
    std::uint32_t number = 0;
    actor_state state = actor_state::ready;
    std::uint64_t steps = 0;
    deadline ready_since{};

    // Its wake came before its wait (ONE-WAKE).
    bool is_woken = false;
    bool awaits_a_task_end = false;
    // Its waits and wakes are the real scheduler's.
    bool is_in_io = false;
    // The one that it is in, if that has switch points.
    section* open_section = nullptr;
    // That section has switched already, so its end need not.
    bool has_switched = false;

    // While it is blocked with a limit.
    parker* timed_wait = nullptr;
    deadline limit = never;

    // A loop that reads the same few places, and writes nothing, is waiting.
    std::array<const void*, 16> recent_reads{};
    unsigned next_read = 0;
    unsigned repeated_reads = 0;
    unsigned clock_reads = 0;

    std::int64_t priority = 0;
};

}  // namespace baton::detail::explore
