#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <string>

#include "support/parked.h"
#include "support/runtime_test.h"
#include "support/system.h"

namespace {

using baton::spawn;
using baton::this_task::yield;

RUNTIME_SUITE(Scheduling);

TEST(OneWorker, YieldingTasksRunRoundRobin) {
    std::string order;
    baton::run(support::one_in_order, [&] {
        std::vector<baton::task<void>> tasks;
        for (const char letter : {'a', 'b', 'c'}) {
            const auto pin = letter == 'b' ? std::optional(0U) : std::nullopt;
            tasks.push_back(spawn({.worker = pin}, [&, letter] {
                for (int round = 0; round < 3; ++round, yield())
                    order += letter;
            }));
        }
        tasks.front().join();
    });
    EXPECT_EQ(order, "abcabcabc");
}

// Each `hog` keeps worker 0 busy by one of the scheduler's shortcuts until the others have run.
void expect_nobody_starves_beside(const std::function<void(const std::atomic<int>&)>& hog) {
    std::atomic<int> starving = 3;
    spawn({.worker = 0}, [&] {
        const auto queued = spawn({.worker = 0}, [&] { --starving; });
        const auto sleeping = spawn({.worker = 0}, [&] {
            baton::this_task::sleep_for(1ms);
            --starving;
        });
        const support::plain_thread outsider([&] { spawn([&] { --starving; }).join(); });
        hog(starving);
    }).join();
    EXPECT_EQ(starving, 0);
}

RUNTIME_TEST(Scheduling, SpawnAndJoinLoopStarvesNobody) {
    expect_nobody_starves_beside([](const auto& starving) {
        while (starving != 0)
            spawn([] {}).join();
    });
}

RUNTIME_TEST(Scheduling, YieldLoopStarvesNobody) {
    expect_nobody_starves_beside([](const auto& starving) {
        while (starving != 0)
            yield();
    });
}

RUNTIME_TEST(Scheduling, ConversationStarvesNobody) {
    expect_nobody_starves_beside([](const auto& starving) {
        baton::channel<int> line(0);
        const auto listener = spawn([&] {
            while (line.receive()) {
            }
        });
        while (starving != 0)
            line.send(1);
        line.close();
    });
}

void overlap_on_every_worker() {
    const unsigned workers = baton::worker_count();
    for (int round = 0; round < 20; ++round) {
        // Lets the others fall asleep, at a different stage each time.
        support::spin_for(round * 30us);
        std::atomic<unsigned> running = 0;
        std::vector<baton::task<unsigned>> tasks;
        for (unsigned index = 0; index < workers; ++index) {
            tasks.push_back(spawn([&] {
                const unsigned own = *baton::this_task::worker();
                for (++running; running < workers;)
                    std::this_thread::yield();
                return 1U << own;
            }));
        }
        unsigned used = 0;
        for (auto& each : tasks)
            used |= each.join();
        ASSERT_EQ(used, (1U << workers) - 1);
    }
}

TEST_P(Scheduling, LongTasksOverlapOnEveryWorker) {
    baton::run({.workers = GetParam(), .time_slice = 0ms, .spare_threads = 0},
               overlap_on_every_worker);
}

TEST(TwoWorkers, OneThatOnlyYieldsStillTakesItsShare) {
    baton::run({.workers = 2, .time_slice = 0ms, .spare_threads = 0}, [] {
        std::atomic<bool> polling = false;
        std::atomic<bool> moved = false;
        const auto poller = spawn({.worker = 1}, [&] {
            for (polling = true; !moved;)
                yield();
        });
        spawn({.worker = 0}, [&] {
            support::yield_until([&] { return polling.load(); });
            std::vector<baton::task<void>> tasks(8);
            for (auto& each : tasks) {
                each = spawn([&] {
                    while (!moved && baton::this_task::worker() != 1U)
                        yield();
                    moved = true;
                });
            }
        }).join();
        EXPECT_TRUE(moved);
    });
}

TEST(TwoWorkers, OneThatOnlyYieldsTakesALoneTaskThatIsStuckOnTheOther) {
    baton::run({.workers = 2, .time_slice = 0ms, .spare_threads = 0}, [] {
        std::atomic<bool> polling = false;
        std::atomic<bool> ran = false;
        const auto poller = spawn({.worker = 1}, [&] {
            for (polling = true; !ran;)
                yield();
        });
        spawn({.worker = 0}, [&] {
            support::yield_until([&] { return polling.load(); });
            auto stuck = spawn([&] { return ran = true, baton::this_task::worker(); });
            while (!ran)
                std::this_thread::yield();
            EXPECT_EQ(stuck.join(), 1U);
        }).join();
    });
}

// No timer is set, so a lost wake-up is a hang.
RUNTIME_TEST(Scheduling, SubmissionAsTheLastWorkerFallsAsleepIsNotLost) {
    const support::plain_thread outsider([] {
        for (unsigned round = 0; round < support::scaled(3000U); ++round) {
            support::spin_for(round % 400 * 200ns);
            const auto pin =
                round % 3 == 0 ? std::optional(round % baton::worker_count()) : std::nullopt;
            ASSERT_EQ(spawn({.worker = pin}, [round] { return round; }).join(), round);
        }
    });
}

// The spawner keeps its worker, so only a worker that it wakes can run the task.
TEST(TwoWorkers, SpawnAsTheOtherFallsAsleepIsNotLost) {
    baton::run({.workers = 2, .time_slice = 0ms, .spare_threads = 0}, [] {
        for (unsigned round = 0; round < support::scaled(2000U); ++round) {
            support::spin_for(round % 1000 * 300ns);
            std::atomic<bool> ran = false;
            auto child = spawn([&] {
                ran = true;
                return baton::this_task::worker();
            });
            const auto own = baton::this_task::worker();
            while (!ran)
                std::this_thread::yield();
            ASSERT_NE(child.join(), own);
        }
    });
}

TEST_P(Scheduling, FloodOfEveryQueueRunsEachTaskOnce) {
    constexpr unsigned each_way = support::scaled(40'000, 100);
    std::vector<std::atomic<int>> runs(std::size_t{4} * each_way);
    std::array<std::atomic<unsigned>, 4> waiting{};
    baton::run({.workers = GetParam(), .stack_size = 16384}, [&] {
        const support::crowd floods(4, [&](int way) {
            for (unsigned index = way * each_way; index < (way + 1) * each_way; ++index) {
                const auto pin = index % 5 == 0 ? std::optional(index % GetParam()) : std::nullopt;
                ++waiting[way];
                spawn({.worker = pin}, [&, index, way] { ++runs[index], --waiting[way]; }).detach();
                // Without guard markers, a kernel has mappings for about 30,000 stacks.
                if (waiting[way] == 5000)
                    support::yield_until([&] { return waiting[way] == 0; });
            }
        });
    });
    EXPECT_EQ(std::count(runs.begin(), runs.end(), 1), std::ssize(runs));
}

long fork_join(int depth, std::atomic<int>& alive, std::atomic<int>& most_alive) {
    const int now_alive = ++alive;
    if (now_alive > most_alive)
        most_alive = now_alive;
    long leaves = 1;
    if (depth != 0) {
        const auto half = [&] { return fork_join(depth - 1, alive, most_alive); };
        auto left = spawn(half);
        auto right = spawn(half);
        leaves = left.join();
        leaves += right.join();
    }
    --alive;
    return leaves;
}

RUNTIME_TEST(Scheduling, ForkJoinKeepsFewTasksStarted) {
    std::atomic<int> alive = 0;
    std::atomic<int> most_alive = 0;
    constexpr int depth = support::is_sanitized ? 11 : 16;
    EXPECT_EQ(fork_join(depth, alive, most_alive), 1 << depth);
    // Breadth first would have nearly all of them alive at once.
    EXPECT_LT(most_alive, (1 << depth) / 4);
}

RUNTIME_TEST(Scheduling, IdleWorkersUseUnderOnePercentOfACore) {
    SKIP_IF_SANITIZED("a sanitizer has its own threads and processor time");
    SKIP_IF_EMULATED("the processor time would be the emulator's");
    baton::latch go(1);
    const support::parked_watch parked(support::wait_kind::latch);
    const support::crowd waiting(16, [&](int) { go.wait(); });
    parked.wait_for(16);
    const auto before = support::process_cpu_time();
    baton::this_task::sleep_for(500ms);
    EXPECT_LT(support::process_cpu_time() - before, 5ms);
    go.count_down();
}

// Two sleepers come due on worker 0 while worker 1 sleeps. Each ends only if the other runs too.
void expect_collected_tasks_overlap(void (*keep_busy)()) {
    baton::run({.workers = 2, .time_slice = 0ms, .spare_threads = 0}, [&] {
        spawn({.worker = 0}, [&] {
            std::atomic<int> awake = 0;
            const auto due = support::steady_clock::now() + 3ms;
            const auto sleeper = [&] {
                baton::this_task::sleep_until(due);
                for (++awake; awake < 2;)
                    std::this_thread::yield();
                return baton::this_task::worker();
            };
            auto first = spawn(sleeper);
            auto second = spawn(sleeper);
            while (awake < 2)
                keep_busy();
            EXPECT_NE(first.join(), second.join());
        }).join();
    });
}

TEST(TwoWorkers, TasksThatABusyWorkerCollectsAreOfferedToTheOther) {
    expect_collected_tasks_overlap(yield);
    expect_collected_tasks_overlap([] { spawn({.worker = 0}, [] {}).join(); });
}

TEST(TwoWorkers, TimerOfOneThatIsStuckInATaskFiresForTheOther) {
    baton::run({.workers = 2, .time_slice = 0ms, .spare_threads = 0}, [] {
        std::atomic<bool> woke = false;
        const auto hog = spawn({.worker = baton::this_task::worker()}, [&] {
            while (!woke) {
            }
        });
        const auto before = baton::this_task::worker();
        baton::this_task::sleep_for(5ms);
        woke = true;
        EXPECT_NE(baton::this_task::worker(), before);
    });
}

// Quick switches have taught the worker to look at its timers rarely.
TEST(OneWorker, TimerIsNotKeptWaitingWhenTasksTurnSlow) {
    baton::run(support::one_in_order, [] {
        int slow_turns = 0;
        std::atomic<bool> woke = false;
        baton::semaphore quick_part_done(0);
        const auto quick_then_slow = [&] {
            for (int round = 0; round < 5003; ++round)
                yield();
            quick_part_done.release();
            for (; !woke; yield(), ++slow_turns)
                support::spin_for(20ms);
        };
        const auto first = spawn(quick_then_slow);
        const auto second = spawn(quick_then_slow);
        quick_part_done.acquire();
        baton::this_task::sleep_for(1ms);
        woke = true;
        EXPECT_LT(slow_turns, 12);
    });
}

}  // namespace
