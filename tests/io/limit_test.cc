// Deadlines and stop tokens: before a call, during its wait, and racing with its completion.
#include <baton/latch.h>
#include <unistd.h>

#include <array>

#include "io/channel.h"
#include "io/fixture.h"

namespace io_test {
namespace {

using support::steady_clock;

// Waits until its limit comes.
using endless_call = std::function<std::error_code(const io::limit&)>;
using check = std::function<void(const endless_call&)>;

// A write waits only once it has filled the descriptor.
template <class Write>
endless_call until_it_fails(Write write) {
    return [write](const io::limit& until) {
        for (;;) {
            if (const std::error_code error = write(until).error())
                return error;
        }
    };
}

void check_calls_on(const channel& ends, const check& test) {
    static std::array<char, 1 << 16> buffer;
    const std::array parts{iovec{buffer.data(), buffer.size()}};
    const int in = ends.in.fd();
    const int out = ends.out.fd();
    test([&](auto& until) { return io::read(in, buffer.data(), 1, until).error(); });
    test([&](auto& until) { return io::readv(in, parts, until).error(); });
    test([&](auto& until) { return io::poll(in, POLLIN, until).error(); });
    if (is_socket(in)) {
        test([&](auto& until) { return io::recv(in, buffer.data(), 1, 0, until).error(); });
        test(until_it_fails(
            [&](auto& until) { return io::send(out, buffer.data(), buffer.size(), 0, until); }));
    }
    test(until_it_fails(
        [&](auto& until) { return io::write(out, buffer.data(), buffer.size(), until); }));
    test(until_it_fails([&](auto& until) { return io::writev(out, parts, until); }));
}

void for_each_waiting_call(const check& test) {
    for_each_channel([&](channel& ends) { check_calls_on(ends, test); });
    for (const int family : {AF_UNIX, AF_INET}) {
        const listener server(family, 0);
        const auto accept = [&](auto& until) {
            return io::accept(server.socket.fd(), until).error();
        };
        test(accept);
        set_nonblocking(server.socket.fd());
        test(accept);
        const io::file fills_backlog = server.new_client();
        EXPECT_WORKS(io::poll(server.socket.fd(), POLLIN));
        test([&](auto& until) { return server.connect(server.new_socket().fd(), until).error(); });
    }
    for (const int flags : {O_RDONLY, O_WRONLY, O_WRONLY | O_CREAT}) {
        const fifo named;
        test([&](auto& until) { return io::file::open(named.path, flags, 0600, until).error(); });
    }
}

IO_SUITE(Limits, all_settings());

IO_TEST(Limits, ADeadlineEndsEveryWaitAndNotEarly) {
    for_each_waiting_call([](const endless_call& call) {
        const auto deadline = steady_clock::now() + 200us;
        EXPECT_EQ(call(deadline).value(), ETIMEDOUT);
        EXPECT_TRUE(steady_clock::now() >= deadline);
    });
}

IO_TEST(Limits, ALimitThatHasComeEndsEveryWait) {
    const std::stop_source source;
    source.request_stop();
    for_each_waiting_call([&](const endless_call& call) {
        EXPECT_EQ(call(0s).value(), ETIMEDOUT);
        EXPECT_EQ(call(source.get_token()).value(), ECANCELED);
        EXPECT_EQ(call({0s, source.get_token()}).value(), ECANCELED);
    });
}

IO_TEST(Limits, AStopFromAnotherWorkerEndsEveryWait) {
    for_each_waiting_call([](const endless_call& call) {
        const std::stop_source source;
        const auto stopper = once_waiting([&] {
            baton::spawn({.worker = baton::worker_count() - 1}, [&] {
                source.request_stop();
            }).join();
        });
        EXPECT_EQ(call(source.get_token()).value(), ECANCELED);
    });
}

IO_TEST(Limits, AStopFromAPlainThreadEndsEveryWait) {
    for_each_waiting_call([](const endless_call& call) {
        const std::stop_source source;
        const auto stopper =
            once_waiting([&] { support::plain_thread([&] { source.request_stop(); }); });
        EXPECT_EQ(call({1h, source.get_token()}).value(), ECANCELED);
    });
}

// A task that is not pinned is woken on the stopper's worker, while its own has gone to sleep.
IO_TEST(Limits, ATaskThatAStopMovesAwayStillCancelsItsRequest) {
    const channel pipe = make_pipe();
    for (unsigned round = 0; round < 8; ++round) {
        const std::stop_source source;
        const auto reader = baton::spawn([&] {
            char byte = 0;
            EXPECT_FAILS(pipe.in.read(&byte, 1, source.get_token()), ECANCELED);
        });
        const auto stopper = baton::spawn({.worker = round % baton::worker_count()}, [&] {
            baton::this_task::sleep_for(round * 100us);
            source.request_stop();
        });
    }
}

// A task stays registered with a token after its call has returned.
IO_TEST(Limits, AStopEndsOnlyTheCallsThatHaveItsToken) {
    const channel pipe = make_pipe();
    const std::stop_source other;
    char byte = 0;
    for (const io::limit& later : {io::limit(), io::limit(other.get_token())}) {
        const std::stop_source earlier;
        EXPECT_FAILS(pipe.in.read(&byte, 1, {100us, earlier.get_token()}), ETIMEDOUT);
        const auto writer = once_waiting([&] {
            earlier.request_stop();
            EXPECT_WORKS(pipe.out.write("x", 1));
        });
        EXPECT_WORKS(pipe.in.read(&byte, 1, later));
    }
}

IO_TEST(Limits, AStopEndsALaterCallWithTheSameTokenInEveryTask) {
    const channel pipe = make_pipe();
    const std::stop_source source;
    baton::latch have_called(8);
    const support::crowd all(8, [&](int) {
        char byte = 0;
        EXPECT_FAILS(pipe.in.read(&byte, 1, {100us, source.get_token()}), ETIMEDOUT);
        have_called.count_down();
        EXPECT_FAILS(pipe.in.read(&byte, 1, source.get_token()), ECANCELED);
    });
    have_called.wait();
    source.request_stop();
}

IO_TEST(Limits, ATaskMayEndWhileItsTokenIsBeingStopped) {
    const channel pipe = make_pipe();
    for (int round = 0; round < 50; ++round) {
        const std::stop_source source;
        baton::latch has_called(1);
        const auto user = baton::spawn({.worker = baton::worker_count() - 1}, [&] {
            char byte = 0;
            EXPECT_FAILS(pipe.in.read(&byte, 1, {20us, source.get_token()}), ETIMEDOUT);
            has_called.count_down();
        });
        has_called.wait();
        EXPECT_TRUE(source.request_stop());
    }
}

IO_TEST(Limits, ACallWithNoTimeGetsOneTry) {
    for_each_channel([](channel& ends) {
        char byte = 0;
        EXPECT_WORKS(ends.out.write("x", 1, 0s));
        EXPECT_WORKS(io::poll(ends.in.fd(), POLLIN));
        EXPECT_WORKS(ends.in.read(&byte, 1, std::chrono::system_clock::time_point::min()));
        EXPECT_EQ(byte, 'x');
    });
}

IO_TEST(Limits, ACallThatIsStoppedBeforehandDoesNothing) {
    const support::temporary_folder folder;
    const std::string path = folder.path() / "file";
    const std::stop_source source;
    source.request_stop();
    const io::limit stopped = source.get_token();
    EXPECT_FAILS(io::file::open(path, O_RDWR | O_CREAT, 0600, stopped), ECANCELED);
    const io::file file = *io::file::open(path, O_RDWR | O_CREAT | O_EXCL);
    EXPECT_FAILS(file.pwrite("x", 1, 0, stopped), ECANCELED);
    EXPECT_FAILS(file.fsync(stopped), ECANCELED);
    EXPECT_FAILS(io::close(file.fd(), stopped), ECANCELED);
    EXPECT_EQ(read_text(file.fd(), 1), "");
}

IO_TEST(Limits, OneStopEndsManyWaitsAndSparesTheOthers) {
    const channel pipe = make_pipe();
    const std::stop_source source;
    const auto patient =
        baton::spawn({.worker = 0}, [&] { EXPECT_EQ(read_text(pipe.in.fd(), 1), "x"); });
    {
        const support::crowd all(20, [&](int) {
            char byte = 0;
            EXPECT_FAILS(pipe.in.read(&byte, 1, source.get_token()), ECANCELED);
        });
        let_others_wait();
        source.request_stop();
    }
    EXPECT_WORKS(pipe.out.write("x", 1));
}

IO_TEST(Limits, ATimedOutReadLeavesItsBufferAndTheDataAlone) {
    for_each_channel([](channel& ends) {
        std::string buffer = "....";
        EXPECT_FAILS(ends.in.read(buffer.data(), 4, 200us), ETIMEDOUT);
        buffer = "mine";
        EXPECT_WORKS(ends.out.write_all("data"));
        EXPECT_EQ(read_text(ends.in.fd(), 4), "data");
        EXPECT_EQ(buffer, "mine");
    });
}

IO_TEST(Limits, ALoopThatTimesOutTellsHowFarItGot) {
    const channel pipe = make_pipe();
    const std::string text = pattern(2 << 20);
    const io::transfer sent = pipe.out.write_all(text, 1ms);
    EXPECT_FAILS(sent, ETIMEDOUT);
    std::string received(text.size(), '\0');
    const io::transfer got = pipe.in.read_all(received.data(), received.size(), 1ms);
    EXPECT_FAILS(got, ETIMEDOUT);
    EXPECT_TRUE(received.substr(0, got.bytes()) == text.substr(0, sent.bytes()));
}

constexpr int sweep_rounds = support::scaled(48, 2);

// Makes `call` race with `complete`, under a deadline, a stop or both, whose moments move from
// round to round. The caller is not pinned, so a stop can move it away from its request.
void race(int round, const endless_call& call, const std::function<void()>& complete) {
    const std::stop_source source;
    const auto delay = round * 2us;
    const auto attempt = [&] {
        const std::error_code error = call(round % 3 == 0 ? io::limit(source.get_token())
                                                          : io::limit(delay, source.get_token()));
        EXPECT_TRUE(!error || error.value() == ETIMEDOUT || error.value() == ECANCELED) << error;
    };
    const auto completer = baton::spawn({.worker = 1 % baton::worker_count()}, [&] {
        baton::this_task::sleep_for(sweep_rounds * 1us);
        complete();
    });
    const auto stopper = baton::spawn({.worker = baton::worker_count() - 1}, [&] {
        baton::this_task::sleep_for(delay);
        if (round % 3 != 1)
            source.request_stop();
    });
    if (fixture::GetParam().in_task)
        baton::spawn(attempt).join();
    else
        attempt();
}

IO_TEST(Limits, AReadThatRacesItsLimitHasTheByteOrLeavesIt) {
    for_each_channel([](channel& ends) {
        for (int round = 0; round < sweep_rounds; round += 2) {
            char byte = '.';
            std::error_code error;
            race(
                round, [&](auto& until) { return error = ends.in.read(&byte, 1, until).error(); },
                [&] { EXPECT_WORKS(ends.out.write("x", 1)); });
            if (error) {
                EXPECT_EQ(read_text(ends.in.fd(), 1), "x");
            }
            EXPECT_EQ(byte, error ? '.' : 'x');
        }
    });
}

IO_TEST(Limits, AWriteThatRacesItsLimitReportsWhatItSent) {
    channel pipe = make_pipe();
    const std::string page = pattern(static_cast<std::size_t>(getpagesize()));
    std::size_t in_pipe = 0;
    for (int round = 0; round < sweep_rounds; ++round) {
        in_pipe += pipe.out.write_all(pattern(32 * page.size()), 0s).bytes();
        const auto write = [&](const io::limit& until) {
            const io::transfer sent = pipe.out.write_all(page, until);
            in_pipe += sent.bytes();
            return sent.error();
        };
        race(round, write, [&] { read_text(pipe.in.fd(), page.size()); });
        in_pipe -= page.size();
    }
    EXPECT_WORKS(pipe.out.close());
    EXPECT_EQ(read_text(pipe.in.fd(), 2 * in_pipe).size(), in_pipe);
}

IO_TEST(Limits, AnAcceptThatRacesItsLimitLosesNoConnection) {
    const listener server(AF_INET);
    for (int round = 0; round < sweep_rounds; ++round) {
        io::file accepted;
        const auto accept = [&](const io::limit& until) {
            const io::result<int> fd = io::accept(server.socket.fd(), until);
            accepted = io::file(fd ? *fd : -1);
            return fd.error();
        };
        race(round, accept, [&] { EXPECT_WORKS(server.new_client().write("x", 1)); });
        if (!accepted.is_open())
            accept({});
        EXPECT_EQ(read_text(accepted.fd(), 2), "x");
    }
}

IO_TEST(Limits, AConnectThatRacesItsLimitHasConnectedIfItSaysSo) {
    const listener server(AF_UNIX, 0);
    const auto accept = [&] { return io::file(*io::accept(server.socket.fd())); };
    for (int round = 0; round < sweep_rounds; round += 4) {
        const io::file fills_backlog = server.new_client();
        const io::file client = server.new_socket();
        std::error_code error;
        race(
            round, [&](auto& until) { return error = server.connect(client.fd(), until).error(); },
            accept);
        EXPECT_FAILS(io::poll(server.socket.fd(), POLLIN, 0s), error ? ETIMEDOUT : 0);
        if (!error)
            accept();
    }
}

// The deadline comes while the kernel's own threads have the request.
IO_TEST(Limits, FileCallsThatRaceTheirDeadlineHappenOrDoNot) {
    const support::temporary_folder folder;
    for (int round = 0; round < sweep_rounds; round += 8) {
        const std::string path = folder.path() / std::to_string(round);
        const auto soon = (round + 1) * 1us;
        const bool created = !io::file::open(path, O_RDWR | O_CREAT, 0600, soon).error();
        EXPECT_EQ(std::filesystem::exists(path), created);
        const int fd = *io::open(path.c_str(), O_RDWR | O_CREAT);
        const bool wrote = !io::pwrite(fd, "x", 1, 0, soon).error();
        const std::error_code synced = io::fsync(fd, soon).error();
        EXPECT_TRUE(!synced || synced.value() == ETIMEDOUT);
        EXPECT_EQ(read_text(fd, 1), wrote ? "x" : "");
        const bool closed = !io::close(fd, soon).error();
        EXPECT_EQ(close(fd) != 0, closed);
    }
}

}  // namespace
}  // namespace io_test
