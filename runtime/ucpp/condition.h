// A uCondition. Only the owner of its monitor changes it.
#pragma once

#include "ucpp/monitor.h"

namespace baton::detail::ucpp {

struct condition {
    static condition& of(const uCondition& object) noexcept {
        return built_in<condition>(access::room(object));
    }

    // Null if nobody waits.
    entrant* take_first(const char* action) {
        if (!waiters.empty() && !owner->held_by_caller()) [[unlikely]]
            reject_stranger(action);
        return static_cast<entrant*>(waiters.pop_front());
    }

    [[noreturn]] void reject_stranger(const char* action) const noexcept;

    list<waiter> waiters;
    // That of the waiters.
    monitor* owner = nullptr;
};

}  // namespace baton::detail::ucpp
