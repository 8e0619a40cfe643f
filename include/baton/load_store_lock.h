// Locks made of loads and stores only. Each contender uses its own party, numbered from 0:
//
//   baton::bakery_lock lock(4);
//   std::lock_guard hold(lock.party(index));
//
// Waiters spin briefly and then yield; they never park.
#pragma once

#include <baton/detail/load_store_algorithms.h>
#include <baton/detail/parties.h>

#include <cstddef>

namespace baton {

// Two parties, who alternate while both want it.
class peterson_lock : public detail::party_lock<detail::filter_algorithm> {
public:
    peterson_lock() : party_lock(2) {}
};

// Peterson's lock for any number of parties. Nobody starves, but a waiter can be overtaken.
class filter_lock : public detail::party_lock<detail::filter_algorithm> {
public:
    explicit filter_lock(std::ptrdiff_t parties) : party_lock(parties) {}
};

// First come, first served.
class bakery_lock : public detail::party_lock<detail::bakery_algorithm> {
public:
    explicit bakery_lock(std::ptrdiff_t parties) : party_lock(parties) {}
};

}  // namespace baton
