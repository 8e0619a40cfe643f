#include "io/channel.h"

#include <gtest/gtest.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

namespace io_test {
namespace {

using baton::io::file;

int checked(int result) {
    if (result < 0)
        throw std::system_error(errno, std::generic_category(), "setting a test up");
    return result;
}

void set_option(int fd, int level, int option, int value) {
    checked(setsockopt(fd, level, option, &value, sizeof value));
}

channel make_fifo() {
    const fifo named;
    file in(checked(open(named.path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)));
    file out(checked(open(named.path.c_str(), O_WRONLY | O_CLOEXEC)));
    checked(fcntl(in.fd(), F_SETFL, 0));
    return {std::move(in), std::move(out)};
}

}  // namespace

channel make_pipe() {
    std::array<int, 2> ends{};
    checked(pipe2(ends.data(), O_CLOEXEC));
    return {file(ends[0]), file(ends[1])};
}

channel make_unix_pair() {
    std::array<int, 2> ends{};
    checked(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()));
    return {file(ends[0]), file(ends[1])};
}

channel make_tcp_pair() {
    const listener server(AF_INET);
    file out = server.new_client();
    file in(checked(accept4(server.socket.fd(), nullptr, nullptr, SOCK_CLOEXEC)));
    for (const int fd : {in.fd(), out.fd()}) {
        set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
        // Or it would grow to megabytes, and take long to fill.
        set_option(fd, SOL_SOCKET, SO_SNDBUF, 128 << 10);
    }
    return {std::move(in), std::move(out)};
}

channel make_terminal() {
    file master(checked(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC)));
    checked(unlockpt(master.fd()));
    file slave(checked(open(ptsname(master.fd()), O_RDWR | O_NOCTTY | O_CLOEXEC)));
    termios mode{};
    checked(tcgetattr(slave.fd(), &mode));
    cfmakeraw(&mode);
    checked(tcsetattr(slave.fd(), TCSANOW, &mode));
    return {std::move(master), std::move(slave)};
}

void for_each_channel(const std::function<void(channel&)>& use) {
    for (const auto& [name, make] : {std::pair{"pipe", &make_pipe},
                                     {"FIFO", &make_fifo},
                                     {"terminal", &make_terminal},
                                     {"Unix socket", &make_unix_pair},
                                     {"TCP socket", &make_tcp_pair}}) {
        for (const bool blocking : {true, false}) {
            channel made = make();
            if (!blocking) {
                set_nonblocking(made.in.fd());
                set_nonblocking(made.out.fd());
            }
            // Not SCOPED_TRACE, which belongs to a thread.
            const bool had_failed = testing::Test::HasFailure();
            use(made);
            EXPECT_EQ(testing::Test::HasFailure(), had_failed)
                << "on a " << (blocking ? "blocking " : "non-blocking ") << name;
        }
    }
}

bool is_socket(int fd) {
    struct stat status {};
    checked(fstat(fd, &status));
    return S_ISSOCK(status.st_mode);
}

void set_nonblocking(int fd) {
    checked(fcntl(fd, F_SETFL, O_NONBLOCK));
}

fifo::fifo() {
    checked(mkfifo(path.c_str(), 0600));
}

listener::listener(int family, int backlog) {
    address.ss_family = static_cast<sa_family_t>(family);
    socket = new_socket();
    if (family == AF_INET)
        reinterpret_cast<sockaddr_in&>(address).sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    // Given no name, the kernel picks one (unix(7)).
    const socklen_t given = family == AF_INET ? sizeof(sockaddr_in) : sizeof(sa_family_t);
    checked(bind(socket.fd(), reinterpret_cast<sockaddr*>(&address), given));
    checked(listen(socket.fd(), backlog));
    checked(getsockname(socket.fd(), reinterpret_cast<sockaddr*>(&address), &size));
}

file listener::new_socket() const {
    return file(checked(::socket(address.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0)));
}

baton::io::result<void> listener::connect(int fd, const baton::io::limit& until) const {
    return baton::io::connect(fd, reinterpret_cast<const sockaddr*>(&address), size, until);
}

file listener::new_client() const {
    file client = new_socket();
    checked(::connect(client.fd(), reinterpret_cast<const sockaddr*>(&address), size));
    return client;
}

void reset(baton::io::descriptor socket) {
    const linger at_once{1, 0};
    checked(setsockopt(socket.fd(), SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once));
}

}  // namespace io_test
