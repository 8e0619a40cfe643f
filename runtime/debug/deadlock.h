#pragma once

namespace baton::detail {

// For the inspector, when every thread that Baton knows sleeps for good (base/census.h). If no
// other thread exists, it reports the deadlock and ends the process. Returns true if it should be
// asked again later, because such a thread may yet end.
bool check_for_deadlock();

// Throws std::invalid_argument if BATON_DEADLOCK has a bad value.
void read_deadlock_setting();

}  // namespace baton::detail
