// Finds out whose hold of a lock made the others wait.
//
// While a lock has waiters, its flag in watched_locks (detail/lock_watch.h) sends even the fast
// paths here. The waiting that piles up, summed over the waiters, is a debt, and the next release
// pays it. What piles up while the lock is free is nobody's.
//
// A barging lock may be taken millions of times while one waiter is on its way. So a few quick
// holds in a row lower the flag again, until some waiter comes, parks or goes. If that happens time
// after time, the lock gets a rest, which the next tick ends at the latest.
#pragma once

#include "trace/sampling.h"

namespace baton::detail::trace {

// These are for use inside a section.

// False if there is no room to follow this lock, and the two below must not be called.
bool add_waiter(const void* lock, instant time) noexcept;
void note_waiter_parks(const void* lock, instant time) noexcept;
// Returns whether the lock came from another NUMA node.
bool remove_waiter(const void* lock, instant time, bool has_lock) noexcept;

// Before an attempt on a lock whose flag is up, and outside a section.
void note_attempt(const void* lock) noexcept;

// From the watchdog.
void follow_resting_locks() noexcept;

// For a forked child.
void forget_waiters() noexcept;

}  // namespace baton::detail::trace
