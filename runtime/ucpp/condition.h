// A uCondition. Only the owner of its monitor changes it.
#pragma once

#include "ucpp/monitor.h"

namespace baton::detail::ucpp {

struct condition {
    static condition& of(const uCondition& object) noexcept {
        return built_in<condition>(access::room(object));
    }

    // Null if nobody waits.
    entrant* take_first(const char* operation);

    list<waiter> waiters;
    // That of the waiters.
    monitor* owner = nullptr;
};

}  // namespace baton::detail::ucpp
