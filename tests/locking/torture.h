// The one driver for every lock and barrier. It returns what went wrong instead of asserting, so
// that a test can show that it catches a broken one.
#pragma once

#include <functional>
#include <memory>

namespace torture {

// A lock, as one of its parties uses it.
struct lock_handle {
    std::function<void()> lock;
    std::function<bool()> try_lock;
    std::function<void()> unlock;
};

template <class Lock>
lock_handle handle_of(Lock& lock) {
    return {[&] { lock.lock(); }, [&] { return lock.try_lock(); }, [&] { lock.unlock(); }};
}

// Gives each party's handle on one lock, which it keeps alive.
using lock_instance = std::function<lock_handle(int party)>;

struct lock_kind {
    const char* name;
    lock_instance (*make)(int parties);
    int most_parties;
    // Its waiters keep their worker for a whole slice, so its holders do not yield.
    bool only_spins;
};

template <class Lock, auto... Arguments>
lock_instance make_plain(int) {
    return [lock = std::make_shared<Lock>(Arguments...)](int) { return handle_of(*lock); };
}

struct plan {
    int parties;
    int rounds;
    unsigned seed = 0;
};

// Tasks and plain threads take two locks of the kind, alone and nested, and release them in either
// order. Returns how often two were inside at once, or an update was lost.
long violations_of(const lock_kind& kind, plan chosen);

// Returns how often a party left a round early, or missed what another wrote before it.
long violations_of(const std::function<void(int party)>& arrive_and_wait, plan chosen);

}  // namespace torture
