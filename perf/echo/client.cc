#include "client.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <cstring>
#include <stdexcept>

namespace perf {

namespace {

descriptor connect_to(std::uint16_t port) {
    descriptor made(checked(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), "socket"));
    const int on = 1;
    checked(setsockopt(made.fd(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on), "setsockopt");
    // Closing with a reset leaves no port in TIME_WAIT, so runs can follow each other at once.
    const linger reset{.l_onoff = 1, .l_linger = 0};
    checked(setsockopt(made.fd(), SOL_SOCKET, SO_LINGER, &reset, sizeof reset), "setsockopt");

    sockaddr_in address{};
    address.sin_family = AF_INET;
    address.sin_port = htons(port);
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    checked(connect(made.fd(), reinterpret_cast<sockaddr*>(&address), sizeof address), "connect");
    return made;
}

}  // namespace

echo_client::echo_client(std::uint16_t port, count connections)
    : epoll_(checked(epoll_create1(EPOLL_CLOEXEC), "epoll_create1")) {
    while (connections_.size() < connections)
        connections_.push_back({connect_to(port)});
    for (connection& link : connections_) {
        // Edge-triggered is enough: receive() takes all that a right reply can leave in a socket.
        epoll_event wanted{.events = EPOLLIN | EPOLLET, .data = {.ptr = &link}};
        checked(epoll_ctl(epoll_.fd(), EPOLL_CTL_ADD, link.socket.fd(), &wanted), "epoll_ctl");
        send_request(link);
    }
}

void echo_client::exchange(count replies, latencies& seen) {
    for (count done = 0; done < replies; ++done)
        send_request(await_reply(seen));
}

void echo_client::drain(latencies& seen) {
    for (std::size_t left = connections_.size(); left > 0; --left)
        await_reply(seen);
}

void echo_client::send_request(connection& link) {
    // An odd factor makes every word of the run different, and fills all its bytes.
    for (std::uint64_t& word : link.request)
        word = ++words_sent_ * 0x9e3779b97f4a7c15;
    link.owed = sizeof(message);
    link.sent = clock::now();
    const ssize_t size = send(link.socket.fd(), link.request.data(), link.owed, MSG_NOSIGNAL);
    check("the size sent", static_cast<count>(checked(size, "send")), link.owed);
}

echo_client::connection& echo_client::await_reply(latencies& seen) {
    for (;;) {
        while (unhandled_.empty()) {
            const int ready =
                epoll_wait(epoll_.fd(), events_.data(), static_cast<int>(events_.size()), -1);
            if (ready >= 0 || errno != EINTR)
                unhandled_ = std::span(events_).first(checked(ready, "epoll_wait"));
        }
        connection& link = *static_cast<connection*>(unhandled_.front().data.ptr);
        unhandled_ = unhandled_.subspan(1);
        if (receive(link)) {
            seen.push_back(clock::now() - link.sent);
            return link;
        }
    }
}

bool echo_client::receive(connection& link) {
    // The spare byte shows a reply that is too long.
    std::array<char, sizeof(message) + 1> part;
    const ssize_t result = recv(link.socket.fd(), part.data(), part.size(), MSG_DONTWAIT);
    if (result < 0 && errno == EAGAIN)
        return false;
    const auto size = static_cast<std::size_t>(checked(result, "recv"));
    if (size == 0)
        throw std::runtime_error("wrong result: the server closed a connection");
    const char* end = reinterpret_cast<const char*>(link.request.data()) + sizeof(message);
    if (size > link.owed || std::memcmp(part.data(), end - link.owed, size) != 0)
        throw std::runtime_error("wrong result: a reply differs from its request");
    link.owed -= size;
    return link.owed == 0;
}

}  // namespace perf
