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

#include "base/housekeeping.h"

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
// and the call, what the look saw. It goes by the inode, which several descriptors can share.
template <class Call>
outcome if_ready(int fd, ino_t inode, int events, Call make) {
    static auto* const locks = (housekeeping(), new std::array<mutex, 64>);
    const std::lock_guard hold((*locks)[inode % locks->size()]);
    const outcome ready = ready_events(fd, events);
    return ready < 0 ? ready : make();
}

// One of the four calls that read or write.
class byte_move {
public:
    byte_move(const request& asked, std::span<const iovec> parts, bool writes) noexcept
        : asked_(asked), parts_(parts), writes_(writes) {}

    outcome attempt() const {
        const outcome first = make(parts_, RWF_NOWAIT);
        // Some file systems refuse the flag with EINVAL.
        if (first != -EAGAIN && first != -EOPNOTSUPP && first != -ENOSYS && first != -EINVAL)
            return first;
        struct stat status {};
        if (fstat(asked_.fd, &status) != 0)
            return -errno;
        if (S_ISREG(status.st_mode) || S_ISBLK(status.st_mode) || S_ISDIR(status.st_mode))
            return make(parts_);
        if (first == -EAGAIN || first == -EINVAL)
            return first;
        if (std::ranges::all_of(parts_, is_empty))
            return make(parts_);
        return S_ISSOCK(status.st_mode) ? on_socket() : on_device(status.st_ino);
    }

private:
    // What a pseudo-terminal has room for when it is writable, unless it expands the output.
    static constexpr std::size_t terminal_room = 256;

    outcome make(std::span<const iovec> some, int flags = 0) const noexcept {
        return or_errno((writes_ ? pwritev2 : preadv2)(
            asked_.fd, some.data(), static_cast<int>(some.size()), asked_.offset, flags));
    }

    outcome on_socket() const noexcept {
        msghdr message{};
        message.msg_iov = const_cast<iovec*>(parts_.data());
        message.msg_iovlen = parts_.size();
        return or_errno(writes_ ? sendmsg(asked_.fd, &message, MSG_DONTWAIT)
                                : recvmsg(asked_.fd, &message, MSG_DONTWAIT));
    }

    // A FIFO, a terminal or another device that does not know RWF_NOWAIT.
    outcome on_device(ino_t inode) const {
        const int mode = fcntl(asked_.fd, F_GETFL);
        const bool cannot_wait = (mode & O_ACCMODE) == (writes_ ? O_RDONLY : O_WRONLY) ||

                                 (writes_ && (mode & O_NONBLOCK) != 0);
        if (cannot_wait)
            return make(parts_);
        if (!writes_)
            return if_ready(asked_.fd, inode, POLLIN, [&] { return make(parts_); });
        // "Writable" promises no more room than PIPE_BUF.
        if (!isatty(asked_.fd))
            return if_ready(asked_.fd, inode, POLLOUT, [&] { return write_at_most(PIPE_BUF); });
        // This may block after all, so it must not hold a lock that other descriptors need.
        const outcome ready = ready_events(asked_.fd, POLLOUT);
        return ready < 0 ? ready : write_at_most(terminal_room);
    }

    outcome write_at_most(std::size_t room) const noexcept {
        const std::span rest(std::ranges::find_if_not(parts_, is_empty), parts_.end());
        std::size_t count = 0;
        for (std::size_t left = room; count < rest.size() && rest[count].iov_len <= left;)
            left -= rest[count++].iov_len;
        const iovec start{rest.front().iov_base, room};
        return make(count != 0 ? rest.first(count) : std::span(&start, 1));
    }

    static bool is_empty(const iovec& part) noexcept { return part.iov_len == 0; }

    const request& asked_;
    std::span<const iovec> parts_;
    bool writes_;
};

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
    struct stat status {};
    const bool may_block = (fcntl(fd, F_GETFL) & O_NONBLOCK) == 0 &&
                           getsockopt(fd, SOL_SOCKET, SO_ACCEPTCONN, &listens, &size) == 0 &&
                           listens != 0 && fstat(fd, &status) == 0;
    return may_block ? if_ready(fd, status.st_ino, POLLIN, make) : make();
}

}  // namespace

outcome attempt(const request& asked) {
    void* data = const_cast<void*>(asked.data);
    const iovec whole{data, asked.size};
    switch (asked.what) {
    case call::open:
        return or_errno(
            ::open(static_cast<const char*>(data), asked.flags, static_cast<mode_t>(asked.size)));
    case call::close:
        return or_errno(::close(asked.fd));
    case call::fsync:
        return or_errno(::fsync(asked.fd));
    case call::read:
    case call::write:
        return byte_move(asked, {&whole, 1}, asked.what == call::write).attempt();
    case call::readv:
    case call::writev:
        return byte_move(asked, {static_cast<const iovec*>(data), asked.size},
                         asked.what == call::writev)
            .attempt();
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
