#pragma once

#include <baton/semaphore.h>

#include "ucpp/access.h"

namespace baton::detail::ucpp {

inline permit_queue& permits_of(uMutexLock& lock) noexcept {
    return built_in<permit_queue>(access::room(lock));
}

// For a release. It ends the program if the lock is open.
permit_queue& held_permits_of(uMutexLock& lock);

}  // namespace baton::detail::ucpp
