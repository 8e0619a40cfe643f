#include "debug/backtrace.h"

#include <baton/arch/context.h>
#include <unwind.h>

namespace baton::detail {
namespace {

struct walk {
    backtrace found;
    bool (*may_go_on)();
};

void collect_frames(void* into) noexcept {
    _Unwind_Backtrace(
        [](_Unwind_Context* frame, void* state) {
            auto& [found, may_go_on] = *static_cast<walk*>(state);
            int was_interrupted = 0;
            const std::uintptr_t address = _Unwind_GetIPInfo(frame, &was_interrupted);
            if (address != 0)
                found.frames[found.depth++] = was_interrupted ? address : address - 1;
            const bool goes_on = found.depth != found.frames.size() && may_go_on();
            return goes_on ? _URC_NO_REASON : _URC_NORMAL_STOP;
        },
        into);
}

}  // namespace

backtrace backtrace::of_caller() noexcept {
    walk own{{}, [] { return true; }};
    collect_frames(&own);
    return own.found;
}

backtrace backtrace::of_context(void* context, bool (*may_go_on)()) noexcept {
    walk other{{}, may_go_on};
    baton_context_inspect(context, collect_frames, &other);
    return other.found;
}

}  // namespace baton::detail
