#include <baton/io/tcp.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include <cerrno>
#include <climits>
#include <memory>

#include "base/errno_guard.h"
#include "io/outcome.h"

namespace baton::io {

using detail::errno_guard;

namespace {

class lookup_category final : public std::error_category {
public:
    const char* name() const noexcept override { return "getaddrinfo"; }
    std::string message(int code) const override { return gai_strerror(code); }
};

const lookup_category lookup_errors;

std::error_code last_error() noexcept {
    return detail::error_from(-errno);
}

void switch_on(int fd, int level, int option) noexcept {
    const int on = 1;
    setsockopt(fd, level, option, &on, sizeof on);
}

// Gives `use` a new socket for each of the host's addresses, until it returns no error.
template <class Socket, class Use>
result<Socket> try_each_address(const std::string& host, std::uint16_t port, int type, Use use) {
    const errno_guard keep;
    if (host.find('\0') != std::string::npos)
        return detail::error_from(-EINVAL);
    addrinfo wanted{};
    wanted.ai_socktype = SOCK_STREAM;
    wanted.ai_flags = AI_NUMERICSERV;
    addrinfo* found = nullptr;
    if (const int failure =
            getaddrinfo(host.c_str(), std::to_string(port).c_str(), &wanted, &found))
        return failure == EAI_SYSTEM ? last_error() : std::error_code(failure, lookup_errors);
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owned(found, freeaddrinfo);
    std::error_code first_error;
    for (const addrinfo* address = found; address; address = address->ai_next) {
        Socket made(socket(address->ai_family, type | SOCK_CLOEXEC, 0));
        // An accepted socket inherits it.
        if (made.is_open())
            switch_on(made.fd(), IPPROTO_TCP, TCP_NODELAY);
        const std::error_code error = made.is_open() ? use(made.fd(), *address) : last_error();
        if (!error)
            return made;
        if (error == std::errc::operation_canceled)
            return error;
        // One address's refusal must not hide that the time ran out on another.
        if (!first_error || error == std::errc::timed_out)
            first_error = error;
    }
    return first_error;
}

// These belong to the new connection, not to the listener (accept(2)).
bool is_connections_own(std::error_code error) noexcept {
    for (const int passing : {ECONNABORTED, EPROTO, ENETDOWN, ENETUNREACH, EHOSTDOWN, EHOSTUNREACH,
                              ENONET, ENOPROTOOPT}) {
        if (error.value() == passing)
            return true;
    }
    return false;
}

}  // namespace

result<tcp_stream> tcp_stream::connect(const std::string& host, std::uint16_t port,
                                       const limit& until) {
    return try_each_address<tcp_stream>(
        host, port, SOCK_STREAM, [&](int fd, const addrinfo& address) {
            return io::connect(fd, address.ai_addr, address.ai_addrlen, until).error();
        });
}

transfer tcp_stream::read_all(void* data, std::size_t size, const limit& until) const {
    return detail::repeat_until_moved(size, [&](std::size_t done) {
        return read(static_cast<char*>(data) + done, size - done, until);
    });
}

transfer tcp_stream::write_all(const void* data, std::size_t size, const limit& until) const {
    return detail::repeat_until_moved(size, [&](std::size_t done) {
        return write(static_cast<const char*>(data) + done, size - done, until);
    });
}

result<void> tcp_stream::shutdown(int how) const {
    const errno_guard keep;
    return ::shutdown(fd(), how) == 0 ? std::error_code() : last_error();
}

result<tcp_listener> tcp_listener::listen(const std::string& host, std::uint16_t port) {
    return try_each_address<tcp_listener>(
        host, port, SOCK_STREAM | SOCK_NONBLOCK, [](int fd, const addrinfo& address) {
            switch_on(fd, SOL_SOCKET, SO_REUSEADDR);
            // The kernel lowers the backlog to net.core.somaxconn.
            const bool listens =
                bind(fd, address.ai_addr, address.ai_addrlen) == 0 && ::listen(fd, INT_MAX) == 0;
            return listens ? std::error_code() : last_error();
        });
}

result<tcp_stream> tcp_listener::accept(const limit& until) const {
    for (;;) {
        const result<int> accepted = io::accept(fd(), until);
        if (accepted)
            return tcp_stream(*accepted);
        if (!is_connections_own(accepted.error()))
            return accepted.error();
    }
}

std::uint16_t tcp_listener::port() const noexcept {
    const errno_guard keep;
    // Both families keep the port in the same place.
    sockaddr_in6 address{};
    socklen_t size = sizeof address;
    getsockname(fd(), reinterpret_cast<sockaddr*>(&address), &size);
    return ntohs(address.sin6_port);
}

}  // namespace baton::io
