// Where workers' threads run, whom a thief robs, and who is woken.
#include <sys/syscall.h>
#include <unistd.h>

#include <filesystem>
#include <map>
#include <set>

#include "numa/machine.h"
#include "numa/on_worker.h"
#include "sched/scheduler.h"
#include "support/runtime_test.h"
#include "support/system.h"

namespace {

using namespace baton::detail;
using support::on_next_thread_of;
using support::on_worker;

// Makes a node of each of two real processors, so that the kernel can say where a thread may run.
class NodeAffinity : public testing::Test {
protected:
    void SetUp() override {
        for (unsigned cpu = 0; cpu < cpu_mask::capacity && halves.nodes.size() < 2; ++cpu) {
            if (before_.contains(cpu)) {
                halves.nodes.push_back({.number = cpu, .cpus = {cpu}, .has_memory = false});
                halves.allowed_cpus.add(cpu);
            }
        }
        if (halves.nodes.size() < 2 || !halves.allowed_cpus.confine_this_thread())
            GTEST_SKIP() << "needs two processors";
    }

    void TearDown() override { before_.confine_this_thread(); }

    const cpu_mask& cpus_of(unsigned node) const { return halves.nodes[node].cpus; }

    // Moves both workers from thread to thread, until some thread has served the two of them.
    static void move_workers_about(const std::function<void(unsigned)>& check) {
        std::map<pid_t, std::set<unsigned>> served;
        bool has_crossed = false;
        for (unsigned turn = 0; turn < 8 || !has_crossed; ++turn) {
            on_next_thread_of(turn % 2, [&] {
                check(turn % 2);
                served[gettid()].insert(turn % 2);
                has_crossed = has_crossed || served[gettid()].size() == 2;
            });
        }
    }

    static void expect_workers_always_on(const cpu_mask& cpus) {
        move_workers_about([&](unsigned) { EXPECT_TRUE(cpu_mask::of_this_thread() == cpus); });
    }

    machine halves;

private:
    const cpu_mask before_ = cpu_mask::of_this_thread();
};

constexpr baton::run_options two_workers{.workers = 2, .time_slice = 0ms};

TEST_F(NodeAffinity, WorkerStaysOnItsNodeFromThreadToThread) {
    const injected_topology topology(halves);
    baton::run(two_workers, [&] {
        const auto check = [&](unsigned worker) {
            EXPECT_TRUE(cpu_mask::of_this_thread() == cpus_of(worker));
            EXPECT_EQ(current_numa_node(), worker);
        };
        on_worker(0, [&] { check(0); });
        on_worker(1, [&] { check(1); });
        move_workers_about(check);
    });
    EXPECT_TRUE(cpu_mask::of_this_thread() == halves.allowed_cpus);
}

TEST_F(NodeAffinity, PreemptedTaskGoesOnOnItsNewWorkersNode) {
    const injected_topology topology(halves);
    baton::run({.workers = 2, .time_slice = 1ms}, [&] {
        constexpr unsigned nowhere = 2;
        std::atomic<unsigned> seen_on = nowhere;
        std::atomic<bool> done = false;
        const baton::task<void> spinner = baton::spawn([&] {
            for (bool is_placed = true; !done;) {
                const baton::no_preemption guard;
                seen_on = baton::this_task::worker().value_or(nowhere);
                if (is_placed && cpu_mask::of_this_thread() != cpus_of(seen_on)) {
                    is_placed = false;
                    ADD_FAILURE() << "not on the node of worker " << seen_on;
                }
            }
        });
        support::yield_until([&] { return seen_on != nowhere; });
        // Each turn keeps the spinner's worker until the other one has taken the spinner.
        for (int turn = 0; turn < 6; ++turn) {
            const unsigned worker = seen_on;
            on_worker(worker, [&] {
                const baton::no_preemption guard;
                while (seen_on == worker)
                    std::this_thread::yield();
            });
        }
        done = true;
    });
}

TEST_F(NodeAffinity, OneNodeLeavesAffinityAlone) {
    const injected_topology topology(machine{{{0, halves.allowed_cpus}}, halves.allowed_cpus});
    baton::run(two_workers, [&] { expect_workers_always_on(halves.allowed_cpus); });
}

TEST_F(NodeAffinity, MaskSetBeforeTheRuntimeStartsIsKept) {
    const injected_topology topology(halves);
    ASSERT_TRUE(cpus_of(1).confine_this_thread());
    baton::run(two_workers, [&] { expect_workers_always_on(cpus_of(1)); });
}

TEST_F(NodeAffinity, MaskSetOnEveryThreadOfARunningProcessIsKept) {
    const injected_topology topology(halves);
    cpu_set_t wanted;
    CPU_ZERO(&wanted);
    CPU_SET(halves.nodes[1].number, &wanted);
    baton::run(two_workers, [&] {
        move_workers_about([](unsigned) {});
        // Again until it changes nothing, since the recruiter may be starting a thread.
        for (bool changed = true; std::exchange(changed, false);) {
            baton::this_task::sleep_for(20ms);
            for (const auto& entry : std::filesystem::directory_iterator("/proc/self/task")) {
                const pid_t thread = std::stoi(entry.path().filename());
                if (cpu_mask::of_thread(thread) != cpus_of(1))
                    changed = sched_setaffinity(thread, sizeof wanted, &wanted) == 0 || changed;
            }
        }
        expect_workers_always_on(cpus_of(1));
    });
}

TEST_F(NodeAffinity, RefusedAffinityIsNoFailure) {
    if (!support::can_refuse_system_calls())
        GTEST_SKIP() << "needs seccomp filters";
    EXPECT_IN_CHILD({
        support::refuse_system_call(SYS_sched_setaffinity, EPERM);
        const injected_topology topology(halves);
        baton::run(two_workers, [&] { expect_workers_always_on(halves.allowed_cpus); });
    });
}

// Node 2 is the nearer to node 0, though node 1 comes first in every other order.
machine triangle() {
    const cpu_mask cpus = cpu_mask::of_this_thread();
    return {{{0, cpus, false, {10, 30, 20}},
             {1, cpus, false, {30, 10, 30}},
             {2, cpus, false, {20, 30, 10}}},
            cpus};
}

// Workers 1 and 2 each hold a task back, and then worker 0 falls idle.
unsigned first_victim() {
    std::atomic<unsigned> steps = 0;
    std::atomic<unsigned> robbed = 0;
    const auto hold_worker_until = [](auto holds) {
        while (!holds())
            std::this_thread::yield();
    };
    const auto play = [&](unsigned worker) {
        ++steps;
        hold_worker_until([&] { return steps >= 3; });
        if (worker == 0)
            return hold_worker_until([&] { return steps == 5; });
        const baton::task<void> loot = baton::spawn([&] {
            unsigned nobody = 0;
            robbed.compare_exchange_strong(nobody, worker);
        });
        ++steps;
        hold_worker_until([&] { return robbed != 0; });
    };
    std::vector<baton::task<void>> players;
    for (const unsigned worker : {0, 1, 2})
        players.push_back(baton::spawn({.worker = worker}, [&, worker] { play(worker); }));
    for (const unsigned worker : {2, 1, 0})
        players[worker].join();
    return robbed;
}

TEST(NodeScheduling, ThiefTriesTheNearestNodeFirst) {
    const injected_topology topology(triangle(), [] { return 0U; });
    baton::run({.workers = 3, .time_slice = 0ms}, [] {
        constexpr int rounds = 40;
        int from_nearest = 0;
        for (int round = 0; round < rounds; ++round)
            from_nearest += first_victim() == 2 ? 1 : 0;
        // A thief rightly moves on from a victim whose lock the watchdog holds.
        EXPECT_GE(from_nearest, rounds * 3 / 4);
    });
}

TEST(NodeScheduling, NearestSleeperIsWokenFirst) {
    const injected_topology topology(triangle(), [] { return 0U; });
    scheduler runtime(resolve_settings({.workers = 3}));
    idle_workers idle;
    std::deque<worker> sleepers;
    for (const unsigned index : {0, 2, 1}) {
        idle.begin_search();
        idle.begin_sleep(sleepers.emplace_back(runtime, index, 3, runtime.default_stacks()));
    }
    for (const worker& expected : sleepers) {
        EXPECT_FALSE(expected.is_wanted());
        idle.wake_one();
        EXPECT_TRUE(expected.is_wanted());
        idle.end_search();
    }
}

}  // namespace
