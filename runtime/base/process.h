// Where the process is in its life.
#pragma once

#include <baton/arch/atomic.h>

namespace baton::detail {

// Set once exit() has begun. Tasks that still wait are then abandoned, which is not an error.
inline atomic<bool> process_is_exiting;

}  // namespace baton::detail
