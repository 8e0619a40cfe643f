// Records when each task runs, for the timeline and for sharing out perf's samples.
//
// That takes a look at the clock in every switch. So it is done by an observer, which goes away
// when tasks switch quickly, until the next tick of the coarse clock opens a new window. Under perf
// it stays.
#pragma once

namespace baton::detail::trace {

void open_run_window() noexcept;

}  // namespace baton::detail::trace
