#pragma once

#include <cerrno>

namespace baton::detail {

// errno is the user's, so the runtime's own system calls leave it as they found it.
class errno_guard {
public:
    errno_guard() noexcept = default;
    errno_guard(const errno_guard&) = delete;
    errno_guard& operator=(const errno_guard&) = delete;
    ~errno_guard() { errno = saved_; }

private:
    int saved_ = errno;
};

}  // namespace baton::detail
