// What each call does when no limit comes.
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <csignal>

#include "io/channel.h"
#include "io/fixture.h"

namespace io_test {
namespace {

iovec part_of(std::string& text, std::size_t start, std::size_t size) {
    return {text.data() + start, size};
}

struct scratch_file {
    support::temporary_folder folder;
    std::string path = folder.path() / "file";
    io::file file = *io::file::open(path, O_RDWR | O_CREAT);
};

IO_SUITE(Files, all_settings());

IO_TEST(Files, OpenObeysItsFlagsAndMode) {
    const support::temporary_folder folder;
    const std::string path = folder.path() / "file";
    EXPECT_FAILS(io::open(path.c_str(), O_RDONLY), ENOENT);
    const int fd = *io::open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND, 0400);
    struct stat status {};
    fstat(fd, &status);
    EXPECT_EQ(status.st_mode & 0777, 0400U);
    EXPECT_EQ(fcntl(fd, F_GETFL) & (O_ACCMODE | O_APPEND | O_NONBLOCK), O_WRONLY | O_APPEND);
    EXPECT_EQ(fcntl(fd, F_GETFD), 0);
    EXPECT_FAILS(io::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL), EEXIST);
    EXPECT_WORKS(io::close(fd));
    EXPECT_EQ(fcntl(fd, F_GETFD), -1);
}

IO_TEST(Files, ReadAndWriteMoveThePosition) {
    const scratch_file scratch;
    const int fd = scratch.file.fd();
    std::string text = "cdef";
    const std::array parts{part_of(text, 2, 2), part_of(text, 0, 0), part_of(text, 0, 2)};
    EXPECT_EQ(*scratch.file.write("ab", 2), 2U);
    EXPECT_EQ(*io::writev(fd, parts), 4U);
    EXPECT_WORKS(scratch.file.fsync());
    EXPECT_EQ(lseek(fd, 0, SEEK_CUR), 6);
    lseek(fd, 0, SEEK_SET);
    EXPECT_EQ(*io::readv(fd, parts), 4U);
    EXPECT_EQ(text, "efab");
    EXPECT_EQ(read_text(fd, 9), "cd");
    EXPECT_EQ(*scratch.file.read(text.data(), 1), 0U);
}

IO_TEST(Files, PositionedCallsLeaveThePositionAlone) {
    const scratch_file scratch;
    const int fd = scratch.file.fd();
    constexpr off_t far = off_t{5} << 30;
    std::string text = "cdef";
    const std::array parts{part_of(text, 2, 2), part_of(text, 0, 2)};
    EXPECT_EQ(*scratch.file.pwrite("ab", 2, far), 2U);
    EXPECT_EQ(*io::pwritev(fd, parts, far + 2), 4U);
    EXPECT_EQ(*io::preadv(fd, parts, far), 4U);
    EXPECT_EQ(text, "efab");
    EXPECT_EQ(*scratch.file.pread(text.data(), 4, far + 4), 2U);
    EXPECT_EQ(text, "cdab");
    EXPECT_EQ(lseek(fd, 0, SEEK_CUR), 0);
    EXPECT_FAILS(io::pread(fd, text.data(), 1, -1), EINVAL);
    EXPECT_FAILS(io::pwritev(fd, parts, -1), EINVAL);
}

IO_TEST(Files, DataThatIsNotCachedIsReadFromTheDisk) {
    const scratch_file scratch;
    const std::string text = pattern(300'000);
    EXPECT_WORKS(scratch.file.write_all(text));
    EXPECT_WORKS(scratch.file.fsync());
    posix_fadvise(scratch.file.fd(), 0, 0, POSIX_FADV_DONTNEED);
    EXPECT_TRUE(read_text(io::file::open(scratch.path)->fd(), text.size() + 1) == text);
}

IO_TEST(Files, MorePartsThanTheKernelTakesMakeAShortWrite) {
    const scratch_file scratch;
    std::string byte = "x";
    const std::vector<iovec> parts(IOV_MAX + 1, part_of(byte, 0, 1));
    EXPECT_EQ(*io::writev(scratch.file.fd(), parts), std::size_t{IOV_MAX});
}

IO_TEST(Files, AFileIsAlwaysReadyAndNeverUrgent) {
    const scratch_file scratch;
    EXPECT_EQ(*io::poll(scratch.file.fd(), POLLIN | POLLOUT), POLLIN | POLLOUT);
    EXPECT_FAILS(io::poll(scratch.file.fd(), POLLPRI, 1ms), ETIMEDOUT);
}

IO_TEST(Files, AFileIsClosedOnceByItsLastOwner) {
    scratch_file scratch;
    const int fd = scratch.file.fd();
    EXPECT_EQ(fcntl(fd, F_GETFD), FD_CLOEXEC);
    io::file second = std::move(scratch.file);
    EXPECT_FALSE(scratch.file.is_open());
    EXPECT_FAILS(scratch.file.close(), EBADF);
    EXPECT_EQ(second.fd(), fd);
    second = *io::file::open(scratch.path);
    EXPECT_EQ(fcntl(fd, F_GETFD), -1);
    EXPECT_WORKS(second.close());
    EXPECT_FALSE(second.is_open());
    EXPECT_FAILS(io::file::open(scratch.path + '\0' + "more"), EINVAL);
}

IO_TEST(Files, ErrorsComeBackByValueAndErrnoStays) {
    const support::temporary_folder folder;
    const channel pipe = make_pipe();
    const listener server(AF_UNIX);
    std::string byte = "x";
    const std::array parts{part_of(byte, 0, 1)};
    errno = EDOM;
    for (const int bad : {-1, INT_MAX}) {
        for (const std::error_code error :
             {io::close(bad).error(), io::fsync(bad).error(), io::read(bad, byte.data(), 1).error(),
              io::write(bad, "x", 1).error(), io::readv(bad, parts).error(),
              io::writev(bad, parts).error(), io::pread(bad, byte.data(), 1, 0).error(),
              io::pwrite(bad, "x", 1, 0).error(), io::accept(bad).error(),
              server.connect(bad).error(), io::recv(bad, byte.data(), 1).error(),
              io::send(bad, "x", 1, MSG_DONTWAIT).error(), io::poll(bad, POLLIN).error()})
            EXPECT_EQ(error.value(), EBADF);
    }
    EXPECT_FAILS(pipe.out.read(byte.data(), 1), EBADF);
    EXPECT_FAILS(pipe.in.write("x", 1), EBADF);
    EXPECT_FAILS(pipe.in.read(byte.data(), 1, 100us), ETIMEDOUT);
    EXPECT_FAILS(pipe.in.fsync(), EINVAL);
    EXPECT_FAILS(io::accept(pipe.in.fd()), ENOTSOCK);
    EXPECT_FAILS(io::accept(server.new_socket().fd()), EINVAL);
    EXPECT_FAILS(io::file::open(folder.path())->read(byte.data(), 1), EISDIR);
    EXPECT_FAILS(io::file::open("/dev/full", O_WRONLY)->write_all("x"), ENOSPC);
    EXPECT_EQ(errno, EDOM);
    EXPECT_THROW(io::read(-1, byte.data(), 1).value(), std::system_error);
}

IO_SUITE(Fifos, all_settings());

IO_TEST(Fifos, OpenForWritingWaitsForAReader) {
    const fifo named;
    EXPECT_FAILS(io::file::open(named.path, O_WRONLY | O_NONBLOCK), ENXIO);
    const auto reader =
        once_waiting([&] { EXPECT_EQ(read_text(io::file::open(named.path)->fd(), 9), "text"); });
    EXPECT_WORKS(io::file::open(named.path, O_WRONLY)->write_all("text"));
}

IO_TEST(Fifos, OpenForReadingWaitsForAWriterButNotForItsData) {
    const fifo named;
    baton::latch opened(1);
    const auto writer = once_waiting([&] {
        const io::file out = *io::file::open(named.path, O_WRONLY);
        opened.wait();
        EXPECT_WORKS(out.write_all("text"));
    });
    const io::file in = *io::file::open(named.path);
    opened.count_down();
    EXPECT_EQ(read_text(in.fd(), 9), "text");
}

IO_TEST(Fifos, AWriterThatLeavesAtOnceEndsTheOpen) {
    const fifo named;
    const auto writer = once_waiting([&] { EXPECT_WORKS(io::file::open(named.path, O_WRONLY)); });
    EXPECT_EQ(read_text(io::file::open(named.path)->fd(), 1), "");
}

IO_TEST(Fifos, OpensThatWaitDoNotHoldUpFiles) {
    const fifo named;
    const std::stop_source source;
    std::vector<baton::task<void>> openers;
    // A ring has four threads a processor for files.
    for (unsigned left = 4 * std::thread::hardware_concurrency() + 1; left != 0; --left) {
        openers.push_back(baton::spawn({.worker = 0}, [&] {
            EXPECT_FAILS(io::file::open(named.path, O_WRONLY | O_TRUNC, 0, source.get_token()),
                         ECANCELED);
        }));
    }
    let_others_wait();
    EXPECT_WORKS(scratch_file().file.write("x", 1));
    source.request_stop();
}

IO_SUITE(Streams, all_settings());

IO_TEST(Streams, AReadWaitsAndThenReturnsWhatThereIs) {
    for_each_channel([](channel& ends) {
        const int flags = fcntl(ends.in.fd(), F_GETFL);
        std::string text(9, '.');
        EXPECT_EQ(*ends.in.read(text.data(), 0), 0U);
        const auto writer = once_waiting([&] { EXPECT_WORKS(ends.out.write("x", 1)); });
        EXPECT_EQ(*ends.in.read(text.data(), text.size()), 1U);
        EXPECT_EQ(text, "x........");
        EXPECT_EQ(fcntl(ends.in.fd(), F_GETFL), flags);
    });
}

IO_TEST(Streams, ShortReadsAndWritesLoseNoByte) {
    for_each_channel([](channel& ends) {
        const std::string text = pattern(isatty(ends.in.fd()) ? 100'000 : 600'000);
        const auto reader =
            once_waiting([&] { EXPECT_TRUE(read_text(ends.in.fd(), text.size()) == text); });
        EXPECT_EQ(ends.out.write_all(text).value(), text.size());
    });
}

IO_TEST(Streams, AShortVectoredWriteSendsAPrefix) {
    for_each_channel([](channel& ends) {
        std::string text = pattern(1 << 20);
        for (const std::size_t first : {0U, 100U}) {
            const std::array parts{part_of(text, 0, first),
                                   part_of(text, first, text.size() - first)};
            const std::size_t sent = *io::writev(ends.out.fd(), parts);
            EXPECT_GT(sent, 0U);
            EXPECT_TRUE(read_text(ends.in.fd(), sent) == text.substr(0, sent));
        }
    });
}

IO_TEST(Streams, PositionedCallsAreRefused) {
    for_each_channel([](channel& ends) {
        char byte = 0;
        EXPECT_FAILS(ends.out.pwrite("x", 1, 0), ESPIPE);
        EXPECT_FAILS(ends.in.pread(&byte, 1, 0), ESPIPE);
    });
}

IO_TEST(Streams, ClosingTheOtherEndEndsARead) {
    for_each_channel([](channel& ends) {
        const bool is_terminal = isatty(ends.in.fd()) != 0;
        const auto closer = once_waiting([&] { EXPECT_WORKS(ends.out.close()); });
        char byte = 0;
        const io::transfer got = ends.in.read_all(&byte, 1);
        EXPECT_FAILS(got, is_terminal ? EIO : 0);
        EXPECT_EQ(got.bytes(), 0U);
    });
}

IO_TEST(Streams, ClosingTheOtherEndFailsAWriteAndKillsNobody) {
    const std::string text = pattern(2 << 20);
    for_each_channel([&](channel& ends) {
        const int expected = isatty(ends.in.fd()) ? EIO : EPIPE;
        auto closer = once_waiting([&] { EXPECT_WORKS(ends.in.close()); });
        EXPECT_FALSE(ends.out.write_all(text));
        closer.join();
        EXPECT_FAILS(ends.out.write_all(text), expected);
    });
}

IO_TEST(Streams, ManyReadersOfOneDescriptorGetAByteEach) {
    for_each_channel([](channel& ends) {
        constexpr int readers = 12;
        std::atomic<int> sum = 0;
        {
            const support::crowd all(readers, [&](int) { sum += read_text(ends.in.fd(), 1)[0]; });
            for (char byte = 1; byte <= readers; ++byte) {
                let_others_wait();
                EXPECT_WORKS(ends.out.write(&byte, 1));
            }
        }
        EXPECT_EQ(sum, readers * (readers + 1) / 2);
    });
}

IO_TEST(Streams, AReaderAndAWriterShareADescriptor) {
    for (const auto make : {make_unix_pair, make_tcp_pair, make_terminal}) {
        const channel ends = make();
        const std::string text = pattern(isatty(ends.in.fd()) ? 100'000 : 1 << 20);
        const auto reader = baton::spawn(
            {.worker = 0}, [&] { EXPECT_TRUE(read_text(ends.out.fd(), text.size()) == text); });
        const auto echo = once_waiting(
            [&] { EXPECT_WORKS(ends.in.write_all(read_text(ends.in.fd(), text.size()))); });
        EXPECT_WORKS(ends.out.write_all(text));
    }
}

IO_TEST(Streams, PollReportsWhatPollWould) {
    channel pipe = make_pipe();
    EXPECT_EQ(*io::poll(pipe.out.fd(), POLLIN | POLLOUT), POLLOUT);
    auto writer = once_waiting([&] { EXPECT_WORKS(pipe.out.write("x", 1)); });
    EXPECT_EQ(*io::poll(pipe.in.fd(), POLLIN), POLLIN);
    writer.join();
    const auto closer = once_waiting([&] { EXPECT_WORKS(pipe.out.close()); });
    EXPECT_EQ(*io::poll(pipe.in.fd(), 0), POLLHUP);
}

IO_TEST(Streams, PollIgnoresEventsThatWereNotAskedFor) {
    const channel ends = make_tcp_pair();
    const auto peer = once_waiting([&] {
        EXPECT_WORKS(ends.out.write("x", 1));
        let_others_wait();
        shutdown(ends.out.fd(), SHUT_WR);
    });
    EXPECT_FAILS(io::poll(ends.in.fd(), POLLPRI, 3ms), ETIMEDOUT);
    EXPECT_EQ(*io::poll(ends.in.fd(), POLLRDHUP), POLLRDHUP);
    EXPECT_FAILS(io::poll(ends.in.fd(), POLLPRI, 1ms), ETIMEDOUT);
}

IO_SUITE(Sockets, all_settings());

IO_TEST(Sockets, AcceptWaitsForAConnect) {
    for (const int family : {AF_UNIX, AF_INET}) {
        for (const bool blocking : {true, false}) {
            const listener server(family);
            const io::file client = server.new_socket();
            if (!blocking) {
                set_nonblocking(server.socket.fd());
                set_nonblocking(client.fd());
            }
            const auto caller = once_waiting([&] {
                EXPECT_WORKS(server.connect(client.fd()));
                EXPECT_EQ((fcntl(client.fd(), F_GETFL) & O_NONBLOCK) == 0, blocking);
                EXPECT_WORKS(io::send(client.fd(), "x", 1));
            });
            const io::file accepted(*io::accept(server.socket.fd()));
            EXPECT_EQ(fcntl(accepted.fd(), F_GETFD), FD_CLOEXEC);
            EXPECT_EQ(read_text(accepted.fd(), 1), "x");
        }
    }
}

IO_TEST(Sockets, ManyAcceptorsGetAConnectionEach) {
    const listener server(AF_INET);
    const support::crowd all(
        12, [&](int) { EXPECT_WORKS(io::file(*io::accept(server.socket.fd())).write("x", 1)); });
    for (int left = 12; left != 0; --left)
        EXPECT_EQ(read_text(server.new_client().fd(), 1), "x");
}

IO_TEST(Sockets, ConnectWaitsForRoomInTheBacklog) {
    const listener server(AF_UNIX, 0);
    const io::file first = server.new_client();
    const auto acceptor = once_waiting([&] { io::file(*io::accept(server.socket.fd())); });
    EXPECT_WORKS(server.connect(server.new_socket().fd()));
}

IO_TEST(Sockets, RecvObeysItsFlags) {
    const channel ends = make_unix_pair();
    std::string text(4, '.');
    EXPECT_FAILS(io::recv(ends.in.fd(), text.data(), 4, MSG_DONTWAIT), EAGAIN);
    EXPECT_EQ(*io::send(ends.out.fd(), "ab", 2), 2U);
    EXPECT_EQ(*io::recv(ends.in.fd(), text.data(), 1, MSG_PEEK), 1U);
    EXPECT_EQ(*io::recv(ends.in.fd(), &text[1], 3, MSG_WAITALL), 2U);
    EXPECT_EQ(text, "aab.");
}

IO_TEST(Sockets, AWriteKeepsADatagramWhole) {
    std::array<int, 2> pair{};
    ASSERT_EQ(socketpair(AF_UNIX, SOCK_DGRAM, 0, pair.data()), 0);
    const channel ends{io::file(pair[0]), io::file(pair[1])};
    std::string text = pattern(20'000);
    EXPECT_EQ(*ends.out.write(text.data(), 10'000), 10'000U);
    EXPECT_EQ(*ends.in.read(text.data(), text.size()), 10'000U);
}

// These change the process for good, and need one in which nothing has been written yet.
class Sigpipe : public testing::Test {
protected:
    void SetUp() override {
        if (!support::can_refuse_system_calls())
            GTEST_SKIP() << "an emulator cannot start this program again";
        GTEST_FLAG_SET(death_test_style, "threadsafe");
    }

    static void write_to_nobody() {
        const io::file out = make_pipe().out;
        EXPECT_FAILS(out.write("x", 1), EPIPE);
    }
};

TEST_F(Sigpipe, SendNeedsNoHandler) {
    EXPECT_IN_CHILD({
        signal(SIGPIPE, SIG_DFL);
        const io::file out = make_unix_pair().out;
        const auto send = [&] { EXPECT_FAILS(io::send(out.fd(), "x", 1), EPIPE); };
        send();
        baton::run(send);
        EXPECT_EQ(signal(SIGPIPE, SIG_DFL), SIG_DFL);
    });
}

TEST_F(Sigpipe, TheDefaultActionIsReplacedByOneThatExecUndoes) {
    EXPECT_IN_CHILD({
        signal(SIGPIPE, SIG_DFL);
        write_to_nobody();
        EXPECT_NE(signal(SIGPIPE, SIG_DFL), SIG_IGN);
    });
}

TEST_F(Sigpipe, TheProgramsOwnHandlerStays) {
    static std::atomic<int> signals;
    EXPECT_IN_CHILD({
        signal(SIGPIPE, [](int) { ++signals; });
        write_to_nobody();
        EXPECT_EQ(signals, 1);
    });
}

}  // namespace
}  // namespace io_test
