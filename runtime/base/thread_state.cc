#include "base/thread_state.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cstdint>
#include <ctime>
#include <string_view>

#include "base/errors.h"

namespace baton::detail {

std::chrono::nanoseconds read_clock(clockid_t thread_clock) noexcept {
    timespec time{};
    clock_gettime(thread_clock, &time);
    return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

// The file begins "ID (NAME) STATE", and only the name can hold a parenthesis (proc(5)).
std::optional<bool> sleeps_in_kernel(pid_t thread) noexcept {
    const int file = open(message("/proc/self/task/%d/stat", thread).c_str(), O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return std::nullopt;
    std::array<char, 64> start;
    const ssize_t size = read(file, start.data(), start.size());
    close(file);
    const std::string_view text(start.data(), size < 0 ? 0 : static_cast<std::size_t>(size));
    const std::size_t name_end = text.rfind(')');
    if (name_end == std::string_view::npos || name_end + 2 >= text.size())
        return std::nullopt;
    const char state = text[name_end + 2];
    return state == 'S' || state == 'D' || state == 'I';
}

// A short time slice gives a thread an early deadline, without a larger share (sched_setattr(2)).
void ask_for_prompt_wake_ups() noexcept {
    // The first version of struct sched_attr, which older C libraries do not declare.
    struct {
        std::uint32_t size, policy;
        std::uint64_t flags;
        std::int32_t nice;
        std::uint32_t priority;
        std::uint64_t runtime_ns, deadline_ns, period_ns;
    } wanted{};
    if (syscall(SYS_sched_getattr, 0, &wanted, sizeof wanted, 0) != 0 ||
        wanted.policy != SCHED_OTHER)
        return;
    wanted.runtime_ns = 100'000;
    syscall(SYS_sched_setattr, 0, &wanted, 0);
}

}  // namespace baton::detail
