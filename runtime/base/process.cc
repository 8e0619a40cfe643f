// An atexit handler would not do: it runs after the destructors of statics made later than it.
#include "base/process.h"

#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <unwind.h>

#include <array>
#include <cstdlib>
#include <string_view>

#include "base/errno_guard.h"

// baton++ has the linker wrap exit(), which then goes by this name.
// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" [[gnu::weak]] void __real_exit(int);

namespace baton::detail {
namespace {

// A glibc without unwind tables, such as Debian 12's for RISC-V, ends the walk one frame short of
// exit(), in the function that runs the handlers. That has no public name, but comes just before.
bool is_in_exit(_Unwind_Context* frame) noexcept {
    constexpr _Unwind_Ptr most_distance = 1024;
    const auto exit_start = reinterpret_cast<_Unwind_Ptr>(&__real_exit ? &__real_exit : &std::exit);
    const _Unwind_Ptr place = _Unwind_GetIP(frame);
    return _Unwind_GetRegionStart(frame) == exit_start ||
           (exit_start - place < most_distance &&
            !_Unwind_FindEnclosingFunction(reinterpret_cast<void*>(place)));
}

}  // namespace

pid_t own_process() noexcept {
    return static_cast<pid_t>(syscall(SYS_getpid));
}

bool is_debugged() noexcept {
    const errno_guard keep;
    const int file = open("/proc/self/status", O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    std::array<char, 512> start;
    const ssize_t size = read(file, start.data(), start.size());
    close(file);
    const std::string_view text(start.data(), size < 0 ? 0 : static_cast<std::size_t>(size));
    return text.find("\nTracerPid:") != text.npos && text.find("\nTracerPid:\t0\n") == text.npos;
}

bool called_from_exit() noexcept {
    bool found = false;
    _Unwind_Backtrace(
        [](_Unwind_Context* frame, void* result) {
            if (!is_in_exit(frame))
                return _URC_NO_REASON;
            *static_cast<bool*>(result) = true;
            return _URC_NORMAL_STOP;
        },
        &found);
    return found;
}

}  // namespace baton::detail
