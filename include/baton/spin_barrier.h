// Barriers for a fixed set of parties that meet often. Waiters spin briefly, and then park.
//
// Unlike `barrier`, each may be destroyed only after every party has returned. A count below 1 or a
// party that does not exist throws std::invalid_argument.
#pragma once

#include <baton/detail/round_flag.h>
#include <baton/detail/sync_atomic.h>

#include <cstddef>
#include <vector>

namespace baton {

namespace detail {

// A count of arrivals, and a sense that the last arrival reverses.
struct meeting_point {
    round_flag sense;
    sync_atomic<std::size_t> arrived;
    std::size_t expected = 0;
    meeting_point* parent = nullptr;
};

}  // namespace detail

// One shared counter, with sense reversal.
class sense_barrier {
public:
    BATON_API explicit sense_barrier(std::ptrdiff_t parties);
    BATON_API void arrive_and_wait() noexcept;

private:
    detail::meeting_point point_;
};

// Two flags for each party and no shared counter. Party 0 is the coordinator: it waits for each
// arrival flag, and then raises each flag to go on.
class flag_barrier {
public:
    BATON_API explicit flag_barrier(std::ptrdiff_t parties);
    BATON_API void arrive_and_wait(std::ptrdiff_t party);

private:
    struct flags {
        detail::round_flag arrived;
        detail::round_flag go_on;
    };

    std::vector<flags> parties_;
};

// A combining tree: parties meet in fours, and the last of each group goes on to the next level.
class tree_barrier {
public:
    BATON_API explicit tree_barrier(std::ptrdiff_t parties);
    BATON_API void arrive_and_wait(std::ptrdiff_t party);

private:
    std::size_t parties_;
    // The leaves first, and the root last.
    std::vector<detail::meeting_point> points_;
};

}  // namespace baton
