#pragma once

#include <baton/detail/deadline.h>
#include <baton/ucpp/uBaton/future_core.h>

#include <span>

namespace baton::detail::ucpp {

// Waits until one of them is available, and returns false if the limit comes first. Somebody may
// have reset that future by the time it returns.
bool watch_futures(std::span<uBaton::future_core* const> futures, deadline limit);

}  // namespace baton::detail::ucpp
