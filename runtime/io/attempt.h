#pragma once

#include "io/request.h"

namespace baton::detail {

// Makes the call on this thread, if it can be made without waiting for a peer, and otherwise
// returns -EAGAIN. It does wait for a disk: that is a blocking call, which the watchdog deals with.
outcome attempt(const request& asked);

}  // namespace baton::detail
