#pragma once

#include <cstdint>

namespace baton::detail {

// What a strand can wait for. base/wait_names.h has their names.
enum class wait_kind : std::uint8_t {
    none,
    mutex,
    recursive_mutex,
    shared_mutex,
    queue_lock,
    mcs_or_clh_lock,
    futex_lock,
    spin_lock,
    guarded,
    predicate,
    condition_variable,
    semaphore,
    // One that starts at 1.
    semaphore_as_lock,
    barrier,
    latch,
    once_flag,
    channel,
    owner_lock,
    mutex_lock,
    plain_lock,
    monitor,
    accept,
    condition,
    future,
    actors,
    executor,
    join,
    park,
    sleep,
    io,
};

}  // namespace baton::detail
