// An atexit handler would not do: it runs after the destructors of statics made later than it.
#include "base/process.h"

#include <unwind.h>

#include <cstdlib>

namespace baton::detail {

bool called_from_exit() noexcept {
    bool found = false;
    _Unwind_Backtrace(
        [](_Unwind_Context* frame, void* result) {
            if (_Unwind_GetRegionStart(frame) != reinterpret_cast<_Unwind_Ptr>(&std::exit))
                return _URC_NO_REASON;
            *static_cast<bool*>(result) = true;
            return _URC_NORMAL_STOP;
        },
        &found);
    return found;
}

}  // namespace baton::detail
