#include "base/hooks.h"

namespace baton::detail {

// Release: pairs with the acquire in observe().
void attach_observer(observer* watcher) noexcept {
    if (watcher)
        require_on(tool::observer);
    attached_observer.store(watcher, release);
}

}  // namespace baton::detail
