// Records when each task runs, for the timeline and for sharing out perf's samples.
//
// A run lies between two waits, so it is known when both were timed (wait_timer.h). Under perf all
// are. These are for use inside a section.
#pragma once

#include "trace/sampling.h"

namespace baton::detail {
struct strand;
}

namespace baton::detail::trace {

void begin_run(const strand& task, instant time) noexcept;
void end_run(const strand& task, instant time) noexcept;

// For a task that ends. It reads the clock only if it must.
void end_last_run(const strand& task) noexcept;

}  // namespace baton::detail::trace
