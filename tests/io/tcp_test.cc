#include <netinet/in.h>
#include <netinet/tcp.h>

#include <atomic>

#include "io/channel.h"
#include "io/fixture.h"

namespace io_test {
namespace {

struct connection {
    explicit connection(const std::string& host = "127.0.0.1")
        : server(*io::tcp_listener::listen(host, 0)),
          near(*io::tcp_stream::connect(host, server.port())),
          far(*server.accept()) {}

    io::tcp_listener server;
    io::tcp_stream near;
    io::tcp_stream far;
};

void exchange_over(const std::string& host) {
    const connection link(host);
    const std::string text = pattern(1 << 20);
    const auto sender = baton::spawn([&] {
        EXPECT_WORKS(link.near.write_all(text));
        EXPECT_WORKS(link.near.shutdown());
    });
    std::string received(text.size() + 1, '\0');
    received.resize(link.far.read_all(received.data(), received.size()).value());
    EXPECT_TRUE(received == text);
    EXPECT_WORKS(link.far.write_all("thanks"));
    EXPECT_EQ(read_text(link.near.fd(), 6), "thanks");
}

bool has_ipv6_loopback() {
    const io::descriptor probe(socket(AF_INET6, SOCK_STREAM, 0));
    sockaddr_in6 address{};
    address.sin6_family = AF_INET6;
    address.sin6_addr = in6addr_loopback;
    return bind(probe.fd(), reinterpret_cast<sockaddr*>(&address), sizeof address) == 0;
}

IO_SUITE(Tcp, all_settings());

IO_TEST(Tcp, CarriesDataOverIpv4) {
    exchange_over("127.0.0.1");
}

IO_TEST(Tcp, CarriesDataOverIpv6) {
    if (!has_ipv6_loopback())
        GTEST_SKIP() << "there is no ::1";
    exchange_over("::1");
}

// On a busy server, a turn of the ready queue is long.
IO_TEST(Tcp, WaitingConnectionsAreAcceptedInOneTurn, spares::none, 0s) {
    const io::tcp_listener server = *io::tcp_listener::listen("127.0.0.1", 0);
    const io::tcp_stream client = *io::tcp_stream::connect("127.0.0.1", server.port());
    EXPECT_WORKS(io::poll(server.fd(), POLLIN));
    baton::spawn({.worker = 0}, [&] {
        std::atomic<bool> has_run = false;
        const auto next_in_line = baton::spawn({.worker = 0}, [&] { has_run = true; });
        EXPECT_WORKS(server.accept());
        EXPECT_FALSE(has_run);
    }).join();
}

IO_TEST(Tcp, AHostMayBeAName) {
    exchange_over("localhost");
}

IO_TEST(Tcp, BothEndsSendAtOnceAndCloseOnExec) {
    const connection link;
    for (const int fd : {link.near.fd(), link.far.fd()}) {
        int on = 0;
        socklen_t size = sizeof on;
        getsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, &size);
        EXPECT_NE(on, 0);
        EXPECT_EQ(fcntl(fd, F_GETFD), FD_CLOEXEC);
    }
}

IO_TEST(Tcp, ErrorsComeBackByValueAndErrnoStays) {
    const connection link;
    // The client's port is ours, and nobody listens on it.
    const std::uint16_t deaf = io::tcp_listener(dup(link.near.fd())).port();
    errno = EDOM;
    EXPECT_FAILS(io::tcp_stream::connect("127.0.0.1", deaf), ECONNREFUSED);
    EXPECT_FAILS(io::tcp_listener::listen("127.0.0.1", link.server.port()), EADDRINUSE);
    EXPECT_FAILS(io::tcp_listener::listen(std::string("127.0.0.1\0", 10), 0), EINVAL);
    EXPECT_FAILS(link.server.accept(100us), ETIMEDOUT);
    EXPECT_FAILS(io::tcp_listener().accept(), EBADF);
    EXPECT_FAILS(io::tcp_stream().shutdown(), EBADF);
    EXPECT_EQ(io::tcp_listener().port(), 0);
    EXPECT_EQ(errno, EDOM);
}

IO_TEST(Tcp, ConnectObeysItsLimit) {
    const connection link;
    ASSERT_EQ(listen(link.server.fd(), 0), 0);
    const std::uint16_t port = link.server.port();
    const io::tcp_stream fills_backlog = *io::tcp_stream::connect("127.0.0.1", port);
    EXPECT_WORKS(io::poll(link.server.fd(), POLLIN));
    EXPECT_FAILS(io::tcp_stream::connect("127.0.0.1", port, 1ms), ETIMEDOUT);
    const std::stop_source source;
    const auto stopper = once_waiting([&] { source.request_stop(); });
    EXPECT_FAILS(io::tcp_stream::connect("127.0.0.1", port, source.get_token()), ECANCELED);
}

IO_TEST(Tcp, AResetFailsAReadAndLaterWrites) {
    connection link;
    const auto peer = once_waiting([&] { reset(std::move(link.far)); });
    char byte = 0;
    EXPECT_FAILS(link.near.read(&byte, 1), ECONNRESET);
    EXPECT_FAILS(link.near.write("x", 1), EPIPE);
}

IO_TEST(Tcp, AResetFailsAWriteThatWaits) {
    channel ends = make_tcp_pair();
    const io::tcp_stream stream(ends.out.release());
    const std::string text = pattern(2 << 20);
    const auto peer = once_waiting([&] { reset(std::move(ends.in)); });
    EXPECT_FAILS(stream.write_all(text), ECONNRESET);
}

IO_TEST(Tcp, AWriteWaitsForAPeerThatHasFinishedSending) {
    const channel ends = make_tcp_pair();
    const std::string text = pattern(1 << 20);
    shutdown(ends.in.fd(), SHUT_WR);
    const std::size_t sent = ends.out.write_all(text, 1ms).bytes();
    const auto peer =
        once_waiting([&] { EXPECT_TRUE(read_text(ends.in.fd(), text.size()) == text); });
    EXPECT_WORKS(ends.out.write_all(text.substr(sent)));
}

IO_TEST(Tcp, ShutdownEndsAReadThatWaits) {
    const connection link;
    const auto ender = once_waiting([&] { EXPECT_WORKS(link.near.shutdown(SHUT_RD)); });
    char byte = 0;
    EXPECT_EQ(*link.near.read(&byte, 1), 0U);
}

IO_TEST(Tcp, ManyConnectionsKeepTheirOwnBytes) {
    const io::tcp_listener server = *io::tcp_listener::listen("127.0.0.1", 0);
    constexpr int clients = 24;
    const support::crowd callers(clients, [&](int index) {
        const io::tcp_stream stream = *io::tcp_stream::connect("127.0.0.1", server.port());
        for (int round = 0; round < 10; ++round) {
            const std::string text = std::to_string(index * 100 + round);
            EXPECT_WORKS(stream.write_all(text));
            EXPECT_EQ(read_text(stream.fd(), text.size()), text);
        }
    });
    const support::crowd echoes(clients, [&](int) {
        const io::tcp_stream stream = *server.accept();
        for (char byte = 0; *stream.read(&byte, 1, 1h) != 0;)
            EXPECT_WORKS(stream.write(&byte, 1));
    });
}

}  // namespace
}  // namespace io_test
