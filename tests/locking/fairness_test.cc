// The order in which each lock serves its waiters. With one worker and no slices, a yield lets a
// new task run until it waits, so every order here is exact.
#include <numeric>
#include <string>

#include "locking/torture.h"
#include "support/parked.h"
#include "support/runtime_test.h"

namespace {

using namespace baton;
using this_task::yield;
using torture::lock_instance;
using torture::make_plain;

// Party 0 holds the lock while 1 to `waiters` come, releases it, and at once wants it again.
std::string order_of_service(const lock_instance& lock, int waiters) {
    return run(support::one_in_order, [&] {
        std::string order;
        const auto take_turn = [&](int party) {
            lock(party).lock();
            order += static_cast<char>('0' + party);
            yield();
            lock(party).unlock();
        };
        lock(0).lock();
        std::vector<task<void>> others;
        for (int party = 1; party <= waiters; ++party) {
            others.push_back(spawn(take_turn, party));
            yield();
        }
        lock(0).unlock();
        take_turn(0);
        others.clear();
        return order;
    });
}

TEST(Fairness, FirstComeFirstServedLocksLetNobodyOvertake) {
    EXPECT_EQ(order_of_service(make_plain<ticket_lock>(0), 5), "123450");
    EXPECT_EQ(order_of_service(make_plain<queue_lock>(0), 5), "123450");
    EXPECT_EQ(order_of_service(make_plain<shared_mutex, sharing_policy::arrival_order>(0), 5),
              "123450");
    bakery_lock bakery(6);
    // The seats run against the order of arrival, so that they cannot be what decides.
    EXPECT_EQ(
        order_of_service([&](int party) { return torture::handle_of(bakery.party(5 - party)); }, 5),
        "123450");
}

TEST(Fairness, ThreadDoesNotOvertakeTheQueueOfAQueueLock) {
    queue_lock lock;
    const support::parked_watch parked(support::wait_kind::queue_lock);
    std::string order;
    const auto take_turn = [&](char name) {
        const std::lock_guard hold(lock);
        order += name;
    };
    std::vector<std::jthread> waiters;
    lock.lock();
    for (const char name : {'a', 'b', 'c'}) {
        waiters.emplace_back(take_turn, name);
        parked.wait_for(static_cast<int>(waiters.size()));
    }
    lock.unlock();
    take_turn('d');
    EXPECT_EQ(order, "abcd");
}

TEST(Fairness, PetersonsPartiesAlternate) {
    peterson_lock lock;
    EXPECT_EQ(order_of_service([&](int party) { return torture::handle_of(lock.party(party)); }, 1),
              "10");
}

TEST(Fairness, NobodyStarvesInTheFilter) {
    filter_lock lock(4);
    int turns_of_the_modest = 0;
    run(support::one_in_order, [&] {
        std::vector<task<void>> parties(4);
        for (int party = 0; party < 4; ++party) {
            parties[party] = spawn([&, party] {
                for (bool done = false; !done;) {
                    const std::lock_guard hold(lock.party(party));
                    yield();
                    turns_of_the_modest += party == 3 ? 1 : 0;
                    done = turns_of_the_modest == 10;
                }
            });
        }
    });
    EXPECT_EQ(turns_of_the_modest, 10);
}

template <class Lock>
class QueuedLock : public testing::Test {};

using queued_locks = testing::Types<mcs_lock, clh_lock, numa_mcs_lock, numa_clh_lock>;
TYPED_TEST_SUITE(QueuedLock, queued_locks, );

TYPED_TEST(QueuedLock, ServesItsQueueInOrderAndKeepsTheLockForTheHead) {
    EXPECT_EQ(order_of_service(make_plain<TypeParam>(0), 5), "123450");
}

// The hog takes the lock whenever it can, and holds it while the waiters run.
TYPED_TEST(QueuedLock, WaiterIsOvertakenOnlyWhileItIsBeingWoken) {
    run(support::one_in_order, [] {
        TypeParam lock;
        std::vector<int> order;
        lock.lock();
        std::vector<task<void>> waiters;
        for (int party = 0; party < 5; ++party) {
            waiters.push_back(spawn([&, party] {
                const std::lock_guard hold(lock);
                order.push_back(party);
            }));
            yield();
        }
        int overtakings = 0;
        for (lock.unlock(); order.size() < 5; yield()) {
            if (lock.try_lock()) {
                ++overtakings;
                yield();
                lock.unlock();
                ASSERT_FALSE(lock.try_lock()) << "the head has run, so the lock is its own";
            }
        }
        EXPECT_EQ(order, (std::vector{0, 1, 2, 3, 4}));
        EXPECT_EQ(overtakings, 4);
    });
}

TYPED_TEST(QueuedLock, TasksAndThreadsParkInOrder) {
    run({.workers = 2}, [] {
        TypeParam lock;
        const support::parked_watch parked(support::wait_kind::mcs_or_clh_lock);
        std::vector<int> order;
        {
            support::crowd waiters;
            const std::lock_guard hold(lock);
            for (int party = 0; party < 8; ++party) {
                waiters.add([&, party] {
                    const std::lock_guard in_turn(lock);
                    order.push_back(party);
                });
                parked.wait_for(party + 1);
            }
        }
        EXPECT_EQ(order.size(), 8U);
        if (std::is_same_v<TypeParam, mcs_lock> || std::is_same_v<TypeParam, clh_lock>) {
            EXPECT_EQ(order, (std::vector{0, 1, 2, 3, 4, 5, 6, 7}));
        }
    });
}

TYPED_TEST(QueuedLock, UnlockOfAFreeOneIsReported) {
    EXPECT_DEATH(TypeParam().unlock(), "unlocked a queue lock that is not locked");
}

TEST(AdaptiveLock, SpinsForItsTimeBeforeItYields) {
    run(support::one_in_order, [] {
        adaptive_lock lock(5ms);
        lock.lock();
        const auto waiter = spawn([&] { const std::lock_guard hold(lock); });
        const auto start = support::steady_clock::now();
        yield();
        EXPECT_GE(support::steady_clock::now() - start, 5ms);
        lock.unlock();
    });
}

TEST(SpinLocks, WaiterOnOneWorkerIsPreemptedInFavourOfTheHolder) {
    for (const lock_instance& lock : {make_plain<tas_lock>(0), make_plain<ttas_lock>(0)}) {
        run({.workers = 1, .time_slice = 1ms}, [&] {
            lock(0).lock();
            auto waiter = spawn([&] { return lock(1).lock(), true; });
            yield();
            lock(0).unlock();
            EXPECT_TRUE(waiter.join());
        });
    }
}

TEST(SpinLocks, ThatYieldMayBeUsedInsideAGuard) {
    run({.workers = 2}, [] {
        yield_lock lock;
        std::atomic<bool> waiting = false;
        lock.lock();
        const support::plain_thread releaser([&] {
            support::yield_until([&] { return waiting.load(); });
            std::this_thread::sleep_for(1ms);
            lock.unlock();
        });
        detail::hold_preemption(true);
        waiting = true;
        lock.lock();
        detail::release_preemption();
        EXPECT_FALSE(lock.try_lock());
    });
}

}  // namespace
