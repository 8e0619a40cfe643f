#pragma once

#include <baton/detail/wait_kind.h>

#include <array>
#include <cstddef>

namespace baton::detail {

// In the order of wait_kind.
inline constexpr std::array wait_names{
    "nothing",
    "mutex",
    "recursive_mutex",
    "shared_mutex",
    "queue lock",
    "MCS or CLH lock",
    "futex_lock",
    "spin lock",
    "guarded value",
    "a predicate of a guarded value",
    "condition_variable",
    "semaphore",
    "semaphore",
    "barrier",
    "latch",
    "once_flag",
    "channel",
    "uOwnerLock",
    "uMutexLock",
    "uLock",
    "monitor",
    "accept",
    "condition",
    "future",
    "the actors' end",
    "work from executor",
    "join",
    "park",
    "sleep",
    "I/O",
};

static_assert(wait_names.size() == static_cast<std::size_t>(wait_kind::io) + 1);

inline const char* name_of(wait_kind kind) noexcept {
    return wait_names[static_cast<std::size_t>(kind)];
}

}  // namespace baton::detail
