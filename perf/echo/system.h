// System calls with exceptions and ownership. The load generator takes nothing from Baton.
#pragma once

#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

namespace perf {

template <class Result>
Result checked(Result result, const char* call) {
    if (result < 0)
        throw std::system_error(errno, std::generic_category(), call);
    return result;
}

class descriptor {
public:
    explicit descriptor(int fd) noexcept : fd_(fd) {}
    descriptor(descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}

    ~descriptor() {
        if (fd_ >= 0)
            close(fd_);
    }

    int fd() const noexcept { return fd_; }

private:
    int fd_;
};

}  // namespace perf
