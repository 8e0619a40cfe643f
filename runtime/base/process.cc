// An atexit handler would not do: it runs after the destructors of statics made later than it.
#include "base/process.h"

#include <unwind.h>

#include <cstdlib>

namespace baton::detail {
namespace {

// A glibc without unwind tables, such as Debian 12's for RISC-V, ends the walk one frame short of
// exit(), in the function that runs the handlers. That has no public name, but comes just before.
bool is_in_exit(_Unwind_Context* frame) noexcept {
    constexpr _Unwind_Ptr most_distance = 1024;
    const auto exit_start = reinterpret_cast<_Unwind_Ptr>(&std::exit);
    const _Unwind_Ptr place = _Unwind_GetIP(frame);
    return _Unwind_GetRegionStart(frame) == exit_start ||
           (exit_start - place < most_distance &&
            !_Unwind_FindEnclosingFunction(reinterpret_cast<void*>(place)));
}

}  // namespace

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
