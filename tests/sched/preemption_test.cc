#include <pthread.h>
#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cfenv>
#include <csignal>
#include <cstdio>
#include <memory>
#include <numeric>
#include <sstream>

#include "support/parked.h"
#include "support/runtime_test.h"
#include "support/system.h"

namespace {

using baton::spawn;
using support::spin_for;

RUNTIME_SUITE(Preemption);

// Returns once `count` tasks, none of which ever yields, have all been seen running.
void meet_spinning(int count) {
    std::atomic<int> arrived = 0;
    std::vector<baton::task<void>> spinners(count);
    // Or each slice of this loop would wait for a round of the spinners so far.
    const baton::no_preemption until_all_are_spawned;
    for (auto& each : spinners) {
        each = spawn([&] {
            for (++arrived; arrived < count;) {
            }
        });
    }
}

RUNTIME_TEST(Preemption, SpinningTaskLetsTheOneThatItWaitsForRun) {
    std::atomic<bool> flag = false;
    const unsigned own = *baton::this_task::worker();
    spawn({.worker = own}, [&] {
        const auto setter = spawn({.worker = own}, [&] { flag = true; });
        while (!flag) {
        }
        EXPECT_EQ(baton::this_task::worker(), own);
    }).join();
}

TEST(Slices, SleeperAndNewcomerRunBesideASpinner) {
    baton::run({.workers = 1}, [] {
        std::atomic<int> others = 2;
        const auto sleeper = spawn([&] {
            baton::this_task::sleep_for(2ms);
            --others;
        });
        baton::this_task::yield();
        const support::plain_thread outsider([&] { spawn([&] { --others; }).join(); });
        while (others != 0) {
        }
        EXPECT_EQ(others, 0);
    });
}

// Whether another task gets the only worker while `hold` keeps it.
bool other_runs_during(baton::run_options options, void (*hold)(const std::atomic<bool>&)) {
    options.workers = 1;
    return baton::run(options, [&] {
        std::atomic<bool> ran = false;
        baton::task<void> other;
        {
            const baton::no_preemption starts_later;
            other = spawn([&] { ran = true; });
        }
        hold(ran);
        return ran.load();
    });
}

TEST(Slices, ZeroTurnsThemOffAndALongOneIsKept) {
    SKIP_IF_THREADS_SLEEP_UNASKED();
    const auto hold = [](const std::atomic<bool>&) { spin_for(60ms); };
    EXPECT_FALSE(other_runs_during({.time_slice = 0ms}, hold));
    EXPECT_FALSE(other_runs_during({.time_slice = 1h}, hold));
    const support::scoped_variable off("BATON_TIME_SLICE", "0");
    EXPECT_FALSE(other_runs_during({}, hold));
}

TEST(Slices, GuardNestsAndTheOutermostEndsAnOverdueSlice) {
    SKIP_IF_THREADS_SLEEP_UNASKED();
    baton::run({.workers = 1, .time_slice = 1ms}, [] {
        std::atomic<bool> ran = false;
        baton::task<void> other;
        {
            const baton::no_preemption outer;
            other = spawn([&] { ran = true; });
            {
                const baton::no_preemption inner;
                spin_for(30ms);
            }
            spin_for(30ms);
            EXPECT_FALSE(ran);
        }
        while (!ran) {
        }
    });
}

// The signal always finds this task inside a guard, so only the guard's end can stop it.
TEST(Slices, TaskThatIsAlmostAlwaysGuardedIsStillPreempted) {
    EXPECT_TRUE(other_runs_during({}, [](const std::atomic<bool>& ran) {
        while (!ran) {
            const baton::no_preemption guard;
            spin_for(5ms);
        }
    }));
}

void inside_a_guard(void (*blocking)()) {
    baton::run([&] {
        baton::detail::hold_preemption(true);
        blocking();
    });
}

TEST(Slices, BlockingInsideAGuardIsReportedInDebugBuilds) {
    const char* report = "task \"main\" blocked or yielded inside a no_preemption guard";
    EXPECT_DEATH(inside_a_guard([] { baton::this_task::sleep_for(1h); }), report);
    EXPECT_DEATH(inside_a_guard(baton::this_task::yield), report);
    const auto guarded_wait = [] {
        const baton::no_preemption guard;
        (void)baton::semaphore(0).try_acquire_for(100ms);
    };
    EXPECT_DEBUG_DEATH(baton::run(guarded_wait), report);
}

TEST(Slices, TwoThousandSpinningTasksAllRun) {
    SKIP_IF_SANITIZED("a sanitizer takes too long over thousands of threads");
    SKIP_IF_EMULATED("stopping a thread takes a timer, and qemu has only 32");
    baton::run({.workers = 2, .time_slice = 100us}, [] {
        meet_spinning(2000);
        EXPECT_LE(support::process_status("Threads"), 2000 + 40);
    });
}

// Five spinners need five threads, and there are four. Those with a thread take turns, and the
// fifth starts when one of them ends.
TEST(Slices, AtTheCapTasksWithAThreadTakeTurnsAndTheRestWait) {
    testing::internal::CaptureStderr();
    baton::run({.workers = 1, .time_slice = 100us, .spare_threads = 3}, [] {
        std::array<std::atomic<long>, 5> progress{};
        std::atomic<bool> done = false;
        const auto started = [&] { return 5 - std::count(progress.begin(), progress.end(), 0); };
        const support::plain_thread referee([&] {
            support::yield_until([&] { return started() == 4; });
            for (int round = 0; round < 3; ++round) {
                for (const auto& each : progress) {
                    const long before = each;
                    support::yield_until([&] { return before == 0 || each != before; });
                }
            }
            EXPECT_EQ(started(), 4);
            done = true;
        });
        std::vector<baton::task<void>> spinners;
        spinners.reserve(progress.size());
        {
            const baton::no_preemption all_at_once;
            for (auto& own : progress) {
                spinners.push_back(spawn([&] {
                    for (++own; !done;)
                        ++own;
                }));
            }
        }
        spinners.clear();
        EXPECT_EQ(started(), 5);
    });
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "raise BATON_SPARE_THREADS",
                        testing::internal::GetCapturedStderr());
}

// Runs `step` in six tasks that never yield, until they have been preempted many times.
void under_short_slices(unsigned workers, const std::function<void(int)>& step) {
    const support::preemption_watch preemptions;
    baton::run({.workers = workers, .time_slice = 100us}, [&] {
        std::vector<baton::task<void>> tasks(6);
        for (int index = 0; index < 6; ++index) {
            tasks[index] = spawn({.worker = index / 3 % workers}, [&, index] {
                while (preemptions.count() < 60)
                    step(index);
            });
        }
    });
}

TEST_P(Preemption, IsSafeInMallocAndStreams) {
    const std::unique_ptr<FILE, int (*)(FILE*)> shared(std::tmpfile(), std::fclose);
    std::atomic<long> lines = 0;
    under_short_slices(GetParam(), [&](int index) {
        const std::vector<std::string> blocks(20, std::string(100 << index, 'x'));
        std::ostringstream text;
        text << index << ' ' << 0.5 << ' ' << blocks.back().size();
        ASSERT_EQ(text.str(), std::to_string(index) + " 0.5 " + std::to_string(100 << index));
        std::fprintf(shared.get(), "%d%d%d\n", index, index, index);
        ++lines;
    });
    std::rewind(shared.get());
    for (std::array<char, 8> line{}; std::fgets(line.data(), line.size(), shared.get()); --lines)
        ASSERT_EQ(line.data(), std::string(3, line[0]) + '\n');
    EXPECT_EQ(lines, 0);
}

TEST_P(Preemption, IsSafeWhileHoldingAStandardMutex) {
    std::recursive_mutex lock;
    long guarded = 0;
    std::atomic<long> entries = 0;
    under_short_slices(GetParam(), [&](int) {
        const std::lock_guard hold(lock);
        const long before = guarded;
        spin_for(20us);
        guarded = before + 1;
        ++entries;
    });
    EXPECT_EQ(guarded, entries);
}

TEST_P(Preemption, KeepsTheThreadItsErrnoAndItsVectorRegisters) {
    using lanes = double __attribute__((vector_size(16)));
    static thread_local int of_the_thread;
    under_short_slices(GetParam(), [](int index) {
        const pid_t thread = gettid();
        errno = of_the_thread = 100 + index;
        std::fesetround(index % 2 == 0 ? FE_UPWARD : FE_DOWNWARD);
        const volatile double unit = index;
        const lanes step{unit, -unit};
        lanes sum{};
        for (int count = 0; count < 50'000; ++count)
            sum += step;
        ASSERT_EQ(sum[0], 50'000.0 * index);
        ASSERT_EQ(sum[1], -50'000.0 * index);
        ASSERT_EQ(errno, 100 + index);
        ASSERT_EQ(of_the_thread, 100 + index);
        ASSERT_EQ(std::fegetround(), index % 2 == 0 ? FE_UPWARD : FE_DOWNWARD);
        ASSERT_EQ(gettid(), thread);
    });
}

TEST(Slices, StaticInitialiserThatIsPreemptedRunsOnce) {
    EXPECT_IN_CHILD(baton::run({.workers = 1, .time_slice = 1ms}, [] {
        std::atomic<int> callers = 0;
        const support::crowd all(3, [&](int) {
            ++callers;
            static const int runs = [&] {
                while (callers < 3) {
                }
                static int count = 0;
                return ++count;
            }();
            EXPECT_EQ(runs, 1);
        });
    }));
}

TEST(Slices, OneWorkerNeverRunsTwoSpinningTasksAtOnce) {
    SKIP_IF_THREADS_SLEEP_UNASKED();
    std::atomic<int> inside = 0;
    under_short_slices(1, [&](int) {
        const baton::no_preemption guard;
        ASSERT_EQ(++inside, 1);
        spin_for(5us);
        --inside;
    });
}

TEST(Slices, GuardLeftInACoroutineDoesNotPassToALaterTask) {
    baton::run({.workers = 1}, [] {
        baton::coroutine holder([] {
            const baton::no_preemption guard;
            baton::this_coroutine::suspend();
        });
        spawn([&] { holder.resume(); }).join();
        spawn(meet_spinning, 2).join();
        holder.resume();
        EXPECT_TRUE(holder.done());
        meet_spinning(2);
    });
}

TEST(Signals, TaskThatBlocksThemAllStillCannotStallTheOthers) {
    EXPECT_TRUE(other_runs_during({}, [](const std::atomic<bool>& ran) {
        sigset_t all;
        sigfillset(&all);
        pthread_sigmask(SIG_BLOCK, &all, nullptr);
        while (!ran) {
        }
    }));
}

std::array<std::atomic<int>, NSIG> signals_seen;

void count_signal(int number) {
    ++signals_seen[number];
}

void use_own_signals() {
    for (const int number : {SIGALRM, SIGPROF, SIGUSR1})
        std::signal(number, count_signal);
    baton::run({.workers = 1, .time_slice = 1ms}, [] {
        const itimerval often{{0, 2000}, {0, 2000}};
        setitimer(ITIMER_PROF, &often, nullptr);
        alarm(1);
        const support::crowd spinners(3, [](int) {
            raise(SIGUSR1);
            while (signals_seen[SIGALRM] == 0 || signals_seen[SIGPROF] < 5) {
            }
        });
    });
    EXPECT_EQ(signals_seen[SIGUSR1], 3);
}

TEST(Signals, ProgramsOwnHandlersAndTimersKeepWorking) {
    EXPECT_IN_CHILD(use_own_signals());
}

void share_the_preemption_signal() {
    std::signal(SIGURG, count_signal);
    sigset_t all;
    sigfillset(&all);
    sigdelset(&all, SIGALRM);
    pthread_sigmask(SIG_BLOCK, &all, nullptr);
    baton::run({.workers = 1, .time_slice = 1ms}, [] {
        meet_spinning(4);
        raise(SIGURG);
    });
    EXPECT_EQ(signals_seen[SIGURG], 1);
}

TEST(Signals, EarlierHandlerGetsOnlyItsOwnAndABlockedMaskDoesNotStopSlicing) {
    EXPECT_IN_CHILD(share_the_preemption_signal());
}

}  // namespace
