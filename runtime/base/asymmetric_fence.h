// A pair of fences for a hot path that races with a rare one.
//
// light_fence() on one thread and heavy_fence() on another order memory as two seq_cst fences do.
// The light one costs nothing, because the heavy one interrupts every running thread of the process
// (membarrier(2)). Where the kernel refuses that, both are ordinary fences.
#pragma once

#include <baton/arch/atomic.h>

namespace baton::detail {

// Fixed by set_up_fences(), before any thread that uses the fences starts.
inline bool fences_are_asymmetric = false;

// It takes microseconds while the process has one thread, and some milliseconds later.
void set_up_fences() noexcept;

inline void light_fence() noexcept {
    if (fences_are_asymmetric) [[likely]]
        compiler_fence();
    else
        fence(seq_cst);
}

void heavy_fence() noexcept;

}  // namespace baton::detail
