// Tasks that block in the kernel. Time slicing is off, so only the hand-off can help them.
#include <poll.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <mutex>

#include "support/parked.h"
#include "support/runtime_test.h"
#include "support/system.h"

namespace {

using baton::spawn;
using baton::this_task::yield;

RUNTIME_SUITE(Blocking);

struct pipe_ends {
    pipe_ends() {
        std::array<int, 2> ends{};
        EXPECT_EQ(pipe(ends.data()), 0);
        in = baton::io::descriptor(ends[0]);
        out = baton::io::descriptor(ends[1]);
    }

    void put() const { EXPECT_EQ(write(out.fd(), "\n", 1), 1); }

    void get() const {
        char byte = 0;
        EXPECT_EQ(read(in.fd(), &byte, 1), 1);
    }

    baton::io::descriptor in;
    baton::io::descriptor out;
};

// Both run on worker 0, `block` first, and only `release` can end its call.
void on_one_worker(unsigned workers, const std::function<void()>& block,
                   const std::function<void()>& release) {
    baton::run({.workers = workers, .time_slice = 0ms}, [&] {
        spawn({.worker = 0}, [&] {
            const auto releaser = spawn({.worker = 0}, release);
            block();
            yield();
            EXPECT_EQ(baton::this_task::worker(), 0U);
        }).join();
    });
}

TEST_P(Blocking, ReadLetsTheWriterRun) {
    const pipe_ends line;
    on_one_worker(
        GetParam(), [&] { line.get(); }, [&] { line.put(); });
}

TEST_P(Blocking, StandardConditionLetsTheNotifierRun) {
    std::mutex lock;
    std::condition_variable changed;
    bool ready = false;
    on_one_worker(
        GetParam(),
        [&] {
            std::unique_lock hold(lock);
            changed.wait(hold, [&] { return ready; });
        },
        [&] {
            const std::lock_guard hold(lock);
            ready = true;
            changed.notify_one();
        });
}

TEST_P(Blocking, SleepLoopLetsTheOthersRun) {
    std::atomic<bool> ran = false;
    on_one_worker(
        GetParam(),
        [&] {
            while (!ran)
                EXPECT_EQ(usleep(300), 0);
        },
        [&] { ran = true; });
}

TEST_P(Blocking, SystemLetsTheTaskThatFeedsItRun) {
    const pipe_ends line;
    const std::string command = "read line </dev/fd/" + std::to_string(line.in.fd()) + "; exit 3";
    on_one_worker(
        GetParam(), [&] { EXPECT_EQ(WEXITSTATUS(std::system(command.c_str())), 3); },
        [&] { line.put(); });
}

TEST(BlockingCalls, TaskMaySuspendHoldingAStandardMutex) {
    std::mutex lock;
    int count = 0;
    baton::run({.workers = 1, .time_slice = 0ms}, [&] {
        const support::crowd all(6, [&](int) {
            for (int round = 0; round < 10; ++round) {
                const std::lock_guard hold(lock);
                const int before = count;
                baton::this_task::sleep_for(10us);
                count = before + 1;
            }
        });
    });
    EXPECT_EQ(count, 60);
}

void race_to_initialisers() {
    std::once_flag flag;
    int runs = 0;
    const auto slow = [&] {
        baton::this_task::sleep_for(5ms);
        return ++runs;
    };
    const auto use_both = [&] {
        static const int first = slow();
        EXPECT_EQ(first, 1);
        std::call_once(flag, slow);
        EXPECT_EQ(runs, 2);
    };
    const auto other = spawn(use_both);
    use_both();
}

TEST(BlockingCalls, InitialiserThatYieldsDoesNotDeadlockItsWorker) {
    EXPECT_IN_CHILD(baton::run({.workers = 1, .time_slice = 0ms}, race_to_initialisers));
}

// After its call the task has no worker, and here it goes straight into each kind of operation.
TEST_P(Blocking, TaskThatLostItsWorkerCanDoEverything) {
    const pipe_ends line;
    baton::run({.workers = GetParam(), .time_slice = 0ms}, [&] {
        baton::semaphore gate(0);
        const std::vector<std::function<void()>> operations = {
            [] {},
            [] { yield(); },
            [] { baton::this_task::sleep_for(100us); },
            [] { EXPECT_EQ(spawn([] { return 1; }).join(), 1); },
            [] { baton::coroutine([] {}).resume(); },
            [&] { gate.release(); },
            [&] { EXPECT_TRUE(gate.try_acquire_for(1h)); },
            [&] { EXPECT_FALSE(gate.try_acquire_for(100us)); },
            [&] { EXPECT_TRUE(baton::io::poll(line.out.fd(), POLLOUT)); },
        };
        for (const auto& operation : operations) {
            spawn({.worker = 0}, [&] {
                spawn({.worker = 0}, [&] { line.put(); }).detach();
                line.get();
                operation();
            }).join();
        }
    });
}

// The task that took the worker keeps it, so the one that returned must come to a stop.
TEST(BlockingCalls, TaskThatReturnsQueuesForAWorkerAgain) {
    SKIP_IF_THREADS_SLEEP_UNASKED();
    const pipe_ends line;
    baton::run({.workers = 1, .time_slice = 1h}, [&] {
        const support::preemption_watch stops;
        std::atomic<long> progress = 0;
        std::atomic<bool> done = false;
        const auto successor = spawn([&] {
            line.put();
            while (stops.count() == 0) {
            }
            const long stopped_at = progress;
            support::spin_for(20ms);
            EXPECT_EQ(progress, stopped_at);
            done = true;
        });
        line.get();
        while (!done)
            ++progress;
    });
}

TEST(BlockingCalls, WithoutSlicesATaskThatReturnsIsNeverStoppedInItsOwnCode) {
    const pipe_ends line;
    baton::run({.workers = 1, .time_slice = 0ms}, [&] {
        std::atomic<bool> done = false;
        const auto spinner = spawn([&] {
            for (line.put(); !done;) {
            }
        });
        line.get();
        support::spin_for(30ms);
        done = true;
    });
}

TEST(BlockingCalls, GuardAfterOneExcludesTheTaskThatGotTheWorker) {
    SKIP_IF_THREADS_SLEEP_UNASKED();
    const pipe_ends line;
    baton::run({.workers = 1}, [&] {
        std::atomic<int> inside = 0;
        const auto guarded = [&] {
            const baton::no_preemption guard;
            EXPECT_EQ(++inside, 1);
            support::spin_for(200us);
            --inside;
        };
        for (int round = 0; round < 10; ++round) {
            std::atomic<bool> done = false;
            const auto other = spawn([&] {
                for (line.put(); !done; yield())
                    guarded();
            });
            line.get();
            guarded();
            done = true;
        }
    });
}

TEST(BlockingCalls, ConvoyBehindAStoppedLockHolderTakesFewThreads) {
    baton::run({.workers = 1, .time_slice = 1ms}, [] {
        std::mutex lock;
        std::atomic<bool> contended = false;
        std::vector<baton::task<void>> convoy(300);
        const std::lock_guard hold(lock);
        {
            const baton::no_preemption all_at_once;
            for (auto& each : convoy) {
                each = spawn([&] {
                    contended = true;
                    const std::lock_guard in_turn(lock);
                });
            }
        }
        while (!contended) {
        }
        EXPECT_LT(support::process_status("Threads"), 100);
    });
}

TEST(BlockingCalls, TwoHundredBlockAtOnceOnOneWorker) {
    const pipe_ends line;
    std::atomic<int> finished = 0;
    baton::run({.workers = 1, .time_slice = 0ms}, [&] {
        for (int reader = 0; reader < 200; ++reader)
            spawn([&] { line.get(), ++finished; }).detach();
        spawn([&] {
            for (int reader = 0; reader < 200; ++reader)
                line.put();
        }).detach();
    });
    EXPECT_EQ(finished, 200);
}

// The callers compute between calls, so the stop requests chase them into the kernel.
TEST_P(Blocking, CallsBesideSpinnersNeverSeeEintr) {
    const pipe_ends idle;
    baton::run({.workers = GetParam(), .time_slice = 100us}, [&] {
        const support::preemption_watch stops;
        const auto busy = [&] { return stops.count() < 200; };
        const auto spinner = spawn({.worker = 0}, [&] {
            while (busy()) {
            }
        });
        std::vector<baton::task<void>> callers(3);
        for (auto& each : callers) {
            each = spawn({.worker = 0}, [&] {
                const pipe_ends own;
                for (int round = 0; busy(); ++round) {
                    support::spin_for(round % 7 * 30us);
                    const timespec brief{0, round % 20 == 0 ? 2'500'000 : 1000};
                    ASSERT_EQ(nanosleep(&brief, nullptr), 0);
                    pollfd watched{idle.in.fd(), POLLIN, 0};
                    ASSERT_EQ(poll(&watched, 1, round % 20 == 10 ? 2 : 0), 0);
                    own.put();
                    own.get();
                }
            });
        }
    });
}

long context_switches() {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_nvcsw;
}

// One task is parked, one sleeps, one waits for I/O, and one is in the kernel.
TEST_P(Blocking, IdleProgramHasNoPeriodicWakeUps) {
    SKIP_IF_SANITIZED("a sanitizer has its own threads and processor time");
    const pipe_ends line;
    const pipe_ends other_line;
    baton::latch go(1);
    const std::jthread referee([&] {
        // It waits for the threads to settle. A periodic wake-up would keep it here for good.
        for (long before = -2; context_switches() > before + 1;) {
            before = context_switches();
            std::this_thread::sleep_for(300ms);
        }
        line.put();
        other_line.put();
        go.count_down();
    });
    baton::run({.workers = GetParam()}, [&] {
        baton::semaphore alarm(0);
        const auto sleeping = spawn([&] { EXPECT_TRUE(alarm.try_acquire_for(1h)); });
        const auto in_kernel = spawn([&] { line.get(); });
        const auto in_io = spawn([&] { EXPECT_TRUE(baton::io::poll(other_line.in.fd(), POLLIN)); });
        go.wait();
        alarm.release();
    });
}

}  // namespace
