// O_NONBLOCK belongs to everybody who shares the open file, so these calls get by without setting
// it.
#include "io/attempt.h"

#include <baton/mutex.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <span>

namespace baton::detail {
namespace {

outcome or_errno(long result) noexcept {
    return result < 0 ? -errno : result;
}

outcome ready_events(int fd, int events) noexcept {
    pollfd watched{fd, static_cast<short>(events), 0};
    if (::poll(&watched, 1, 0) < 0)
        return -errno;
    if (fd < 0 || (watched.revents & POLLNVAL) != 0)
        return -EBADF;
    return watched.revents != 0 ? watched.revents : -EAGAIN;
}

// For a call with no non-blocking form. The lock keeps another task from taking, between the look
// and the call, what the look saw.
template <class Call>
outcome if_ready(int fd, int events, Call make) {
    static auto* const locks = new std::array<mutex, 64>;
    const std::lock_guard hold((*locks)[static_cast<unsigned>(fd) % locks->size()]);
    const outcome ready = ready_events(fd, events);
    return ready < 0 ? ready : make();
}

outcome move_bytes(const request& asked, std::span<const iovec> parts, bool writes) {
    const auto make = [&](std::span<const iovec> some, int flags) {
        return or_errno((writes ? pwritev2 : preadv2)(
            asked.fd, some.data(), static_cast<int>(some.size()), asked.offset, flags));
    };
    const outcome first = make(parts, RWF_NOWAIT);
    // Some file systems refuse the flag with EINVAL.
    if (first != -EAGAIN && first != -EOPNOTSUPP && first != -ENOSYS && first != -EINVAL)
        return first;
    struct stat status {};
    if (fstat(asked.fd, &status) != 0)
        return -errno;
    if (S_ISREG(status.st_mode) || S_ISBLK(status.st_mode) || S_ISDIR(status.st_mode))
        return make(parts, 0);
    if (first == -EAGAIN || first == -EINVAL)
        return first;
    return if_ready(asked.fd, writes ? POLLOUT : POLLIN, [&] {
        if (!writes)
            return make(parts, 0);
        // "Writable" promises no more room than PIPE_BUF.
        std::size_t count = 0;
        for (std::size_t total = 0;
             count < parts.size() && (total += parts[count].iov_len) <= PIPE_BUF;)
            ++count;
        const bool fits =
            count == parts.size() ||
            std::any_of(parts.begin(), parts.begin() + static_cast<std::ptrdiff_t>(count),
                        [](const iovec& part) { return part.iov_len != 0; });
        if (fits)
            return make(parts.first(count), 0);
        const iovec start{parts[count].iov_base, PIPE_BUF};
        return make({&start, 1}, 0);
    });
}

// As io_uring does it: without blocking at first, so that a FIFO cannot hold the thread.
outcome open_file(const request& asked) noexcept {
    const auto* path = static_cast<const char*>(asked.data);
    const auto mode = static_cast<mode_t>(asked.size);
    const int fd = ::open(path, asked.flags | O_NONBLOCK, mode);
    if (fd < 0)
        return errno == EAGAIN ? or_errno(::open(path, asked.flags, mode)) : -errno;
    if ((asked.flags & (O_NONBLOCK | O_PATH)) == 0)
        fcntl(fd, F_SETFL, asked.flags);
    return fd;
}

// A socket that is not connected yet is the caller's alone, so its flag can be borrowed.
outcome start_connecting(const request& asked) noexcept {
    const int flags = fcntl(asked.fd, F_GETFL);
    if (flags < 0)
        return -errno;
    fcntl(asked.fd, F_SETFL, flags | O_NONBLOCK);
    const outcome result = or_errno(::connect(asked.fd, static_cast<const sockaddr*>(asked.data),
                                              static_cast<socklen_t>(asked.size)));
    fcntl(asked.fd, F_SETFL, flags);
    return result;
}

outcome accept_connection(int fd) {
    const auto make = [fd] { return or_errno(accept4(fd, nullptr, nullptr, SOCK_CLOEXEC)); };
    int listens = 0;
    socklen_t size = sizeof listens;
    const bool may_block = (fcntl(fd, F_GETFL) & O_NONBLOCK) == 0 &&
                           getsockopt(fd, SOL_SOCKET, SO_ACCEPTCONN, &listens, &size) == 0 &&
                           listens != 0;
    return may_block ? if_ready(fd, POLLIN, make) : make();
}

}  // namespace

outcome attempt(const request& asked) {
    void* data = const_cast<void*>(asked.data);
    const iovec whole{data, asked.size};
    switch (asked.what) {
    case call::open:
        return open_file(asked);
    case call::close:
        return or_errno(::close(asked.fd));
    case call::fsync:
        return or_errno(::fsync(asked.fd));
    case call::read:
    case call::write:
        return move_bytes(asked, {&whole, 1}, asked.what == call::write);
    case call::readv:
    case call::writev:
        return move_bytes(asked, {static_cast<const iovec*>(data), asked.size},
                          asked.what == call::writev);
    case call::accept:
        return accept_connection(asked.fd);
    case call::connect:
        return start_connecting(asked);
    case call::recv:
        return or_errno(::recv(asked.fd, data, asked.size, asked.flags | MSG_DONTWAIT));
    case call::send:
        return or_errno(::send(asked.fd, data, asked.size, asked.flags | MSG_DONTWAIT));
    case call::poll:
        return ready_events(asked.fd, asked.flags);
    }
    return -EINVAL;
}

}  // namespace baton::detail
