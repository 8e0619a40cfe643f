#include "debug/backtrace.h"

#include <baton/arch/context.h>
#include <unwind.h>

namespace baton::detail {
namespace {

void collect_frames(void* into) noexcept {
    _Unwind_Backtrace(
        [](_Unwind_Context* frame, void* result) {
            backtrace& found = *static_cast<backtrace*>(result);
            int was_interrupted = 0;
            const std::uintptr_t address = _Unwind_GetIPInfo(frame, &was_interrupted);
            if (address != 0)
                found.frames[found.depth++] = was_interrupted ? address : address - 1;
            return found.depth == found.frames.size() ? _URC_NORMAL_STOP : _URC_NO_REASON;
        },
        into);
}

}  // namespace

backtrace backtrace::of_caller() noexcept {
    backtrace found;
    collect_frames(&found);
    return found;
}

backtrace backtrace::of_context(void* context) noexcept {
    backtrace found;
    baton_context_inspect(context, collect_frames, &found);
    return found;
}

}  // namespace baton::detail
