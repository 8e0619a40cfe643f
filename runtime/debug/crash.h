#pragma once

namespace baton::detail {

// Handles the signals of a crash that the program leaves to their default action. sched/overflow.cc
// has SIGSEGV.
void watch_for_crashes() noexcept;

}  // namespace baton::detail
