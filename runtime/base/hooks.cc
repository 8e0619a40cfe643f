#include "base/hooks.h"

namespace baton::detail {

// Release: pairs with the acquire in observe().
void attach_observer(observer* watcher) noexcept {
    attached_observer.store(watcher, release);
}

}  // namespace baton::detail
