// Takes the place of uring_engine.cc in a build without liburing.
#include "io/engine.h"

namespace baton::detail {

std::unique_ptr<engine> make_uring_engine() noexcept {
    return nullptr;
}

}  // namespace baton::detail
