// Takes the place of uring_engine.cc in a build without liburing.
#include <cerrno>

#include "io/engine.h"

namespace baton::detail {

std::unique_ptr<engine> make_uring_engine() noexcept {
    errno = ENOSYS;
    return nullptr;
}

}  // namespace baton::detail
