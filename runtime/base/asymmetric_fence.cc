#include "base/asymmetric_fence.h"

#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/errno_guard.h"
#include "base/errors.h"
#include "sanitizers/tools.h"

namespace baton::detail {
namespace {

bool membarrier(int command) noexcept {
    return syscall(SYS_membarrier, command, 0, 0) == 0;
}

}  // namespace

void set_up_fences() noexcept {
    [[maybe_unused]] static const bool once = [] {
        const errno_guard keep;
        // ThreadSanitizer cannot see what membarrier orders.
        fences_are_asymmetric = !sanitizers::checks_own_races &&
                                membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED) &&
                                membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED);
        return true;
    }();
}

void heavy_fence() noexcept {
    fence(seq_cst);
    if (!fences_are_asymmetric)
        return;
    const errno_guard keep;
    while (!membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED)) {
        if (errno != ENOMEM)
            fatal("membarrier stopped working (errno %d)\n  let the seccomp filter allow it",
                  errno);
    }
}

}  // namespace baton::detail
