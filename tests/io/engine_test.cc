// The engines beside the scheduler, and when the kernel refuses things.
#include <spawn.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>

#include "io/channel.h"
#include "io/fixture.h"

namespace io_test {
namespace {

// A task on worker 0 whose read the kernel has had from that worker's present thread.
struct pending_read {
    explicit pending_read(std::function<void()> then = [] {})
        : reader(baton::spawn({.worker = 0}, [this, then = std::move(then)] {
              EXPECT_EQ(read_text(pipe.in.fd(), 1), "x");
              then();
          })) {
        let_others_wait();
    }

    void complete() const { EXPECT_EQ(write(pipe.out.fd(), "x", 1), 1); }

    channel pipe = make_pipe();
    baton::task<void> reader;
};

std::vector<baton::task<void>> spawn_on_first_worker(int count, const std::function<void()>& body) {
    std::vector<baton::task<void>> tasks;
    for (int left = count; left != 0; --left)
        tasks.push_back(baton::spawn({.worker = 0}, body));
    let_others_wait();
    return tasks;
}

// By a plain thread, late enough for the caller's worker to have gone to sleep.
void be_woken_from_outside() {
    const support::plain_thread joined([] { support::spin_for(1ms); });
}

IO_SUITE(Queues, task_settings());

IO_TEST(Queues, MoreCompletionsThanFitAreAllDelivered) {
    const int flood = fixture::GetParam().ring ? support::scaled(4500) : support::scaled(500);
    const channel pipe = make_pipe();
    const auto readers =
        spawn_on_first_worker(flood, [&] { EXPECT_EQ(read_text(pipe.in.fd(), 1), "x"); });
    EXPECT_EQ(write(pipe.out.fd(), std::string(flood, 'x').data(), flood), flood);
}

IO_TEST(Queues, ManyCancellationsAtOnceAreAllCarriedOut) {
    const channel pipe = make_pipe();
    const std::stop_source source;
    const auto readers = spawn_on_first_worker(500, [&] {
        char byte = 0;
        EXPECT_FAILS(pipe.in.read(&byte, 1, source.get_token()), ECANCELED);
    });
    source.request_stop();
}

IO_TEST(Queues, ABadRequestDoesNotHoldUpItsBatch) {
    const channel pipe = make_pipe();
    const auto writers = spawn_on_first_worker(50, [&] {
        EXPECT_FAILS(io::open("", O_RDONLY), ENOENT);
        EXPECT_WORKS(pipe.out.write("x", 1));
    });
    EXPECT_EQ(read_text(pipe.in.fd(), 50).size(), 50U);
}

IO_SUITE(IdleWorker, task_settings());

IO_TEST(IdleWorker, IsWokenByIoTimersAndNewWork, spares::none) {
    const pending_read keeps_engine_awaited;
    const channel pipe = make_pipe();
    baton::semaphore turn(0);
    baton::semaphore woken(0);
    constexpr int rounds = 60;
    // The delay moves the event across the moment when the worker goes to sleep.
    const support::plain_thread outsider([&] {
        for (int round = 0; round < 2 * rounds; ++round) {
            turn.acquire();
            support::spin_for(round * 1us);
            if (round % 2 == 0)
                woken.release();
            else
                EXPECT_WORKS(pipe.out.write("x", 1));
        }
    });
    for (int round = 0; round < rounds; ++round) {
        turn.release();
        woken.acquire();
        turn.release();
        EXPECT_EQ(read_text(pipe.in.fd(), 1), "x");
        baton::this_task::sleep_for(round * 3us);
    }
    keeps_engine_awaited.complete();
}

IO_TEST(IdleWorker, SleepsAgainAfterItWasWoken) {
    const pending_read keeps_engine_awaited;
    for (int round = 0; round < 3; ++round)
        be_woken_from_outside();
    const auto before = support::process_cpu_time();
    baton::this_task::sleep_for(60ms);
    EXPECT_LT(support::process_cpu_time() - before, 30ms);
    keeps_engine_awaited.complete();
}

IO_SUITE(Neighbours, task_settings());

IO_TEST(Neighbours, IoGoesOnBesideASpinningTask, spares::plenty, 1ms) {
    std::atomic<bool> done = false;
    const pending_read other([&] { done = true; });
    other.complete();
    while (!done) {
    }
}

IO_TEST(Neighbours, IoGoesOnBesideATaskThatOnlyYields, spares::none) {
    std::atomic<bool> done = false;
    const pending_read other([&] { done = true; });
    other.complete();
    support::yield_until([&] { return done.load(); });
}

IO_TEST(Neighbours, ARequestIsSubmittedThoughTheNextTaskKeepsTheWorker, spares::none) {
    const channel pipe = make_pipe();
    const auto hog = baton::spawn({.worker = 0}, [&] {
        char byte = 0;
        EXPECT_EQ(read(pipe.in.fd(), &byte, 1), 1);
    });
    EXPECT_WORKS(pipe.out.write("x", 1));
}

IO_TEST(Neighbours, RequestsOutliveAChangeOfThread, spares::plenty) {
    const channel answer = make_pipe();
    const pid_t first_thread = gettid();
    const pending_read completed([&] { EXPECT_WORKS(answer.out.write("x", 1)); });
    const std::stop_source source;
    auto cancelled = baton::spawn({.worker = 0}, [&] {
        EXPECT_FAILS(io::poll(completed.pipe.in.fd(), POLLPRI, source.get_token()), ECANCELED);
    });
    let_others_wait();
    const auto successor = baton::spawn({.worker = 0}, [&] {
        EXPECT_NE(gettid(), first_thread);
        source.request_stop();
        cancelled.join();
        completed.complete();
    });
    char byte = 0;
    EXPECT_EQ(read(answer.in.fd(), &byte, 1), 1);
    // This task has lost its worker, and must get one before it can use an engine.
    EXPECT_FAILS(answer.in.read(&byte, 1, 100us), ETIMEDOUT);
}

IO_TEST(Neighbours, NoByteIsLostWhileWorkersKeepChangingThreads, spares::plenty, 100us) {
    const std::string text = pattern(100);
    std::atomic<bool> done = false;
    const support::crowd disturbers(3, [&](int index) {
        while (!done) {
            if (index == 0)
                usleep(500);
        }
    });
    {
        const support::crowd readers(4, [&](int) {
            const channel ends = make_unix_pair();
            const support::plain_thread writer([&] {
                for (const char& byte : text) {
                    EXPECT_WORKS(ends.out.write(&byte, 1));
                    baton::this_task::sleep_for(30us);
                }
            });
            std::string received(text.size(), '\0');
            for (std::size_t got = 0; got < text.size();)
                got += ends.in.read_all(&received[got], text.size() - got, 50us).bytes();
            EXPECT_TRUE(received == text);
        });
    }
    done = true;
}

// The completion of a ring's request interrupts the thread that submitted it.
IO_TEST(Neighbours, ReadPollAndNanosleepKeepTheirResults, spares::plenty) {
    const channel answer = make_pipe();
    const auto during_completion = [&](const std::function<void()>& block) {
        const pending_read other([&] { EXPECT_WORKS(answer.out.write("x", 1)); });
        const auto completer = baton::spawn({.worker = 0}, [&] { other.complete(); });
        block();
        char byte = 0;
        EXPECT_EQ(read(answer.in.fd(), &byte, 1), 1);
    };
    during_completion([] {});
    during_completion([&] {
        pollfd watched{answer.in.fd(), POLLIN, 0};
        EXPECT_EQ(poll(&watched, 1, 100'000), 1);
    });
    during_completion([] {
        const timespec length{0, 20'000'000};
        EXPECT_EQ(nanosleep(&length, nullptr), 0);
    });
    if (fixture::GetParam().ring)
        return;
    during_completion([&] {
        const io::descriptor set(epoll_create1(EPOLL_CLOEXEC));
        epoll_event event{EPOLLIN, {}};
        epoll_ctl(set.fd(), EPOLL_CTL_ADD, answer.in.fd(), &event);
        EXPECT_EQ(epoll_wait(set.fd(), &event, 1, -1), 1);
    });
}

// posix_spawn sleeps beyond the reach of signals until its child has opened the FIFO.
IO_TEST(Neighbours, NewWorkWakesAWorkerWhoseLastThreadCannotBeInterrupted, spares::plenty) {
    SKIP_IF_FORK_KEEPS_LOCKS();
    const pending_read keeps_engine_awaited;
    baton::this_task::sleep_for(1ms);
    const fifo named;
    const auto opener = baton::spawn({.worker = 0}, [&] {
        be_woken_from_outside();
        EXPECT_WORKS(io::file::open(named.path, O_WRONLY));
    });
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, 0, named.path.c_str(), O_RDONLY, 0);
    std::string program = "true";
    const std::array<char*, 2> arguments{program.data(), nullptr};
    pid_t child = 0;
    EXPECT_EQ(posix_spawnp(&child, "true", &actions, nullptr, arguments.data(), environ), 0);
    EXPECT_EQ(waitpid(child, nullptr, 0), child);
    posix_spawn_file_actions_destroy(&actions);
    keeps_engine_awaited.complete();
}

// No descriptor can be opened while it exists.
class descriptor_famine {
public:
    descriptor_famine() {
        getrlimit(RLIMIT_NOFILE, &before_);
        // The standard streams take these. Any lower, and poll() would refuse its array.
        const rlimit few{3, before_.rlim_max};
        setrlimit(RLIMIT_NOFILE, &few);
    }
    descriptor_famine(const descriptor_famine&) = delete;
    descriptor_famine& operator=(const descriptor_famine&) = delete;
    ~descriptor_famine() { setrlimit(RLIMIT_NOFILE, &before_); }

private:
    rlimit before_{};
};

IO_SUITE(NoDescriptors, all_settings());

IO_TEST(NoDescriptors, CallsThatNeedNoneStillWork) {
    channel pipe = make_pipe();
    const std::stop_source source;
    const descriptor_famine famine;
    char byte = 0;
    EXPECT_FAILS(pipe.in.read(&byte, 1, {2ms, source.get_token()}), ETIMEDOUT);
    const auto peer = baton::spawn({.worker = 0}, [&] {
        EXPECT_WORKS(pipe.out.write("x", 1));
        EXPECT_EQ(*io::poll(pipe.out.fd(), 0), POLLERR);
    });
    EXPECT_WORKS(pipe.in.read(&byte, 1, source.get_token()));
    EXPECT_WORKS(pipe.in.close());
}

IO_TEST(NoDescriptors, CallsThatNeedOneFailAndLaterWork) {
    const io::tcp_listener server = *io::tcp_listener::listen("127.0.0.1", 0);
    const io::tcp_stream client = *io::tcp_stream::connect("127.0.0.1", server.port());
    EXPECT_WORKS(io::poll(server.fd(), POLLIN));
    {
        const descriptor_famine famine;
        EXPECT_FAILS(server.accept(), EMFILE);
        EXPECT_FAILS(io::file::open("/dev/null"), EMFILE);
        EXPECT_FAILS(io::tcp_stream::connect("127.0.0.1", server.port()), EMFILE);
    }
    EXPECT_WORKS(server.accept());
}

std::ptrdiff_t open_descriptors() {
    return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
}

void use_every_worker(std::string_view backend) {
    const std::ptrdiff_t before = open_descriptors();
    baton::run({.workers = 2, .spare_threads = 0}, [&] {
        const support::crowd both(2, [&](int) {
            errno = EDOM;
            EXPECT_EQ(io::backend(), backend);
            EXPECT_EQ(errno, EDOM);
            const channel ends = make_tcp_pair();
            const std::string text = pattern(1 << 20);
            EXPECT_FAILS(io::poll(ends.in.fd(), POLLIN, 1ms), ETIMEDOUT);
            const auto writer = baton::spawn([&] { EXPECT_WORKS(ends.out.write_all(text)); });
            EXPECT_TRUE(read_text(ends.in.fd(), text.size()) == text);
        });
    });
    EXPECT_EQ(open_descriptors(), before);
}

TEST(Backend, ARefusedRingGivesWayToEpoll) {
    if (!support::can_refuse_system_calls())
        GTEST_SKIP() << "there is no seccomp";
    const support::scoped_variable automatic("BATON_IO", "auto");
    for (const long call : {SYS_io_uring_setup, SYS_io_uring_enter}) {
        for (const int error : {EPERM, ENOSYS, ENOMEM, EINVAL})
            EXPECT_IN_CHILD(support::refuse_system_call(call, error); use_every_worker("epoll"));
    }
}

TEST(Backend, AStoppedRuntimeLeavesNoDescriptor) {
    const support::scoped_variable automatic("BATON_IO", nullptr);
    use_every_worker(ring_is_available() ? "io_uring" : "epoll");
}

TEST(Backend, AnUnknownNameIsRefused) {
    const support::scoped_variable unknown("BATON_IO", "select");
    EXPECT_ERROR(baton::run([] {}), std::invalid_argument, "BATON_IO");
}

}  // namespace
}  // namespace io_test
