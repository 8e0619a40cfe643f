#include "base/thread_state.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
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

}  // namespace baton::detail
