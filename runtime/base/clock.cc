#include "base/clock.h"

#include <sys/syscall.h>
#include <unistd.h>

namespace baton::detail {

// Not through the C library, whose clock an explored program finds changed.
deadline ask_kernel_for_time() noexcept {
    timespec time{};
    syscall(SYS_clock_gettime, CLOCK_MONOTONIC, &time);
    return deadline(std::chrono::seconds(time.tv_sec) + nanoseconds(time.tv_nsec));
}

}  // namespace baton::detail
