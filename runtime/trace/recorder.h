// Sends events to `baton prof`, in a process that it has started.
#pragma once

#include "base/clock.h"
#include "trace/event.h"
#include "trace/sampling.h"

namespace baton::detail {
struct strand;
}

namespace baton::detail::trace {

inline instant clock() noexcept {
    return now().time_since_epoch().count();
}

// Returns whether this process is profiled. The first call decides.
bool start_recording() noexcept;
bool records_for_perf() noexcept;

// These two take no lock, and so can be used in a section or a signal handler.
event event_of(event_type type, const strand& who, instant end, instant length,
               double weight) noexcept;
bool send(event& whole) noexcept;

// Adds the kind, the object, what is known of that, and the caller's stack. Not for use inside a
// section.
void send_with_stack(event& begun, const char* kind, const void* object) noexcept;

// The caller's stack, cut or padded with zeros. It stays as it is if there is too little stack left
// to find it. Not for use inside a section.
void find_callers(std::uint64_t* frames, std::size_t size) noexcept;

}  // namespace baton::detail::trace
