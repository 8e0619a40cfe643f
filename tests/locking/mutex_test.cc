#include <unistd.h>

#include <random>
#include <system_error>

#include "support/parked.h"
#include "support/runtime_test.h"
#include "support/system.h"

namespace {

using baton::lock_order;
using baton::this_task::yield;
using support::crowd;
using support::parked_watch;
using support::wait_kind;

RUNTIME_SUITE(Mutex);

// Takes the lock in every way, and sometimes switches or dawdles while it holds it.
template <class Lock>
void check_exclusion(Lock& lock) {
    long guarded = 0;
    std::atomic<long> entries = 0;
    {
        const crowd all(12, [&](int index) {
            std::mt19937 random(index);
            for (int round = 0; round < 2000; ++round) {
                const auto way = random() % 4;
                if (way < 2)
                    lock.lock();
                else if (!(way == 2 ? lock.try_lock() : lock.try_lock_for(random() % 50 * 1us)))
                    continue;
                const long before = guarded;
                if (const auto pause = random() % 32; pause == 0)
                    yield();
                else if (pause == 1)
                    support::spin_for(3us);
                guarded = before + 1;
                lock.unlock();
                ++entries;
            }
        });
    }
    EXPECT_EQ(guarded, entries);
    EXPECT_TRUE(std::unique_lock(lock, std::try_to_lock));
}

RUNTIME_TEST(Mutex, ExcludesTasksAndThreads) {
    baton::mutex lock;
    check_exclusion(lock);
}

RUNTIME_TEST(Mutex, RecursiveOneExcludesInBothOrders) {
    for (const auto order : {lock_order::fastest, lock_order::first_come_first_served}) {
        baton::recursive_mutex lock(order);
        check_exclusion(lock);
    }
}

RUNTIME_TEST(Mutex, TimedLockFailsOnlyAfterItsTime) {
    baton::mutex lock;
    const std::lock_guard hold(lock);
    const crowd all(4, [&](int) {
        EXPECT_FALSE(lock.try_lock());
        const auto start = support::steady_clock::now();
        EXPECT_FALSE(lock.try_lock_for(2ms));
        EXPECT_GE(support::steady_clock::now() - start, 2ms);
        const auto wall = std::chrono::system_clock::now() + 1ms;
        EXPECT_FALSE(lock.try_lock_until(wall));
        EXPECT_GE(std::chrono::system_clock::now(), wall);
    });
}

// The hog takes the lock again at once, so it is never free when a waiter runs.
RUNTIME_TEST(Mutex, NoWaiterStarvesBehindAHog) {
    baton::mutex lock;
    const parked_watch parked(wait_kind::mutex);
    std::atomic<int> served = 0;
    lock.lock();
    const crowd waiters(8, [&](int) {
        const std::lock_guard hold(lock);
        ++served;
    });
    parked.wait_for(8);
    while (served != 8) {
        lock.unlock();
        lock.lock();
        yield();
    }
    lock.unlock();
    EXPECT_EQ(served, 8);
}

TEST(Mutexes, WaiterIsHandedTheLockAfterTwoLosses) {
    baton::run(support::one_in_order, [] {
        baton::mutex lock;
        std::atomic<bool> served = false;
        lock.lock();
        const auto waiter = baton::spawn([&] {
            const std::lock_guard hold(lock);
            served = true;
        });
        int unlocks = 0;
        for (; !served; ++unlocks) {
            yield();
            lock.unlock();
            lock.lock();
        }
        lock.unlock();
        EXPECT_EQ(unlocks, 3);
    });
}

RUNTIME_TEST(Mutex, FirstComeFirstServedKeepsOrderAndAllowsNoBarging) {
    baton::recursive_mutex lock(lock_order::first_come_first_served);
    const parked_watch parked(wait_kind::recursive_mutex);
    std::vector<int> order;
    crowd waiters;
    lock.lock();
    for (int index = 0; index < 8; ++index) {
        waiters.add([&, index] {
            const std::lock_guard hold(lock);
            order.push_back(index);
        });
        parked.wait_for(index + 1);
    }
    lock.unlock();
    const std::lock_guard hold(lock);
    EXPECT_EQ(order, (std::vector{0, 1, 2, 3, 4, 5, 6, 7}));
}

RUNTIME_TEST(Mutex, RecursiveOneIsFreeAfterAsManyUnlocksAsLocks) {
    baton::recursive_mutex lock;
    const auto free_for_others = [&] {
        return baton::spawn([&] { return bool(std::unique_lock(lock, std::try_to_lock)); }).join();
    };
    lock.lock();
    EXPECT_TRUE(lock.try_lock());
    EXPECT_TRUE(lock.try_lock_for(1h));
    for (int holds = 3; holds != 0; --holds) {
        EXPECT_FALSE(free_for_others());
        lock.unlock();
    }
    EXPECT_TRUE(free_for_others());
}

RUNTIME_TEST(Mutex, RelockIsRefused) {
    baton::mutex lock;
    const std::lock_guard hold(lock);
    EXPECT_ERROR(lock.lock(), std::system_error, "task \"main\" locked a mutex that it holds");
    EXPECT_FALSE(lock.try_lock());
    EXPECT_FALSE(lock.try_lock_for(1us));
}

void unlock_anothers_mutex() {
    baton::mutex lock;
    lock.lock();
    baton::spawn({.name = "Thief"}, [&] { lock.unlock(); }).join();
}

TEST(Mutexes, UnlockByAnotherIsReported) {
    EXPECT_DEATH(
        baton::run(unlock_anothers_mutex),
        "task \"Thief\" unlocked a mutex that it does not hold\n  its holder is task \"main\"");
}

TEST(Mutexes, UncontendedUseMakesNoSystemCall) {
    SKIP_IF_SANITIZED("a sanitizer makes system calls of its own");
    if (!support::can_refuse_system_calls())
        GTEST_SKIP() << "no seccomp here";
    const auto under_a_filter = [] {
        baton::mutex lock;
        baton::recursive_mutex recursive;
        // A thread's first use sets up its record.
        lock.lock();
        lock.unlock();
        support::allow_only_exit();
        for (int round = 0; round < 1000; ++round)
            const std::scoped_lock hold(lock, recursive);
        _exit(0);
    };
    EXPECT_EXIT(under_a_filter(), testing::ExitedWithCode(0), "");
}

}  // namespace
