// A TCP echo server, with one task a connection. Ctrl-C or SIGTERM stops it.
//
//   echo_server [PORT [HOST]]        (default: any free port of 127.0.0.1)

#include <baton/baton.h>

#include <sys/resource.h>
#include <sys/signalfd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <chrono>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <stop_token>
#include <string>
#include <string_view>
#include <system_error>

namespace {

namespace io = baton::io;
using namespace std::chrono_literals;

constexpr const char* usage = "usage: echo_server [PORT [HOST]]\n";

// The end of the data, a reset and a stop request all end it the same way.
void echo(const io::tcp_stream& client, const io::limit& until) {
    std::array<char, 4096> buffer;
    for (;;) {
        const io::result<std::size_t> size = client.read(buffer.data(), buffer.size(), until);
        if (!size || *size == 0 || !client.write_all(buffer.data(), *size, until))
            return;
    }
}

void serve(const io::tcp_listener& listener, const std::stop_token& stop) {
    std::chrono::steady_clock::time_point quiet_until;
    while (!stop.stop_requested()) {
        try {
            baton::spawn(echo, listener.accept(stop).value(), io::limit(stop)).detach();
        } catch (const std::system_error& error) {
            if (error.code() == std::errc::operation_canceled)
                return;
            if (const auto now = std::chrono::steady_clock::now(); now >= quiet_until) {
                std::fprintf(stderr, "echo_server: cannot take a connection: %s\n", error.what());
                quiet_until = now + 10s;
            }
            // Descriptors or memory have run out, so trying again at once would only spin. New
            // clients wait in the kernel's queue meanwhile.
            baton::this_task::sleep_for(20ms);
        }
    }
}

// Call it before run(), whose threads inherit the signal mask.
io::file open_stop_signals() {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    io::file opened(signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK));
    if (!opened.is_open())
        throw std::system_error(errno, std::generic_category(), "cannot watch for signals");
    return opened;
}

// The soft limit is often 1,024, for the sake of programs that use select().
void raise_descriptor_limit() {
    if (rlimit limit{}; getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

void run_server(const std::string& host, std::uint16_t port) {
    raise_descriptor_limit();
    const io::file signals = open_stop_signals();
    const io::result<io::tcp_listener> listener = io::tcp_listener::listen(host, port);
    if (!listener) {
        throw std::system_error(listener.error(),
                                "cannot listen on " + host + " port " + std::to_string(port));
    }

    // run() returns when every task has ended, and so when every connection is closed.
    baton::run([&] {
        std::printf("listening on %s port %d (%s)\n", host.c_str(), listener->port(),
                    std::string(io::backend()).c_str());
        std::fflush(stdout);

        std::stop_source stop;
        const baton::task<> acceptor = baton::spawn([&] { serve(*listener, stop.get_token()); });
        signalfd_siginfo signal;
        const io::result<std::size_t> received = signals.read(&signal, sizeof signal);
        stop.request_stop();
        if (!received)
            throw std::system_error(received.error(), "cannot wait for a signal");
    });
}

}  // namespace

int main(int argc, char** argv) try {
    const std::string_view argument = argc > 1 ? argv[1] : "0";
    const bool help = argument == "--help" || argument == "-h";
    if (help || argc > 3) {
        std::fputs(usage, help ? stdout : stderr);
        return help ? 0 : 2;
    }

    std::uint16_t port = 0;
    const char* end = argument.data() + argument.size();
    const std::from_chars_result parsed = std::from_chars(argument.data(), end, port);
    if (parsed.ec != std::errc() || parsed.ptr != end) {
        std::fprintf(stderr, "echo_server: PORT must be a number from 0 to 65535\n%s", usage);
        return 2;
    }

    run_server(argc > 2 ? argv[2] : "127.0.0.1", port);
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "echo_server: %s\n", error.what());
    return 1;
}
