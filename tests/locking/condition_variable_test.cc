#include <deque>

#include "support/parked.h"
#include "support/runtime_test.h"

namespace {

using support::crowd;
using support::parked_watch;
using support::wait_kind;

RUNTIME_SUITE(Condition);

// baton::mutex has a path of its own, and recursive_mutex stands for every other lock.
template <class Body>
void with_each_lock(Body body) {
    baton::mutex plain;
    body(plain);
    baton::recursive_mutex other;
    body(other);
}

RUNTIME_TEST(Condition, BoundedBufferLosesNoItem) {
    with_each_lock([](auto& lock) {
        baton::condition_variable has_room;
        baton::condition_variable has_item;
        std::deque<int> buffer;
        long sum = 0;
        {
            const crowd all(10, [&](int index) {
                for (int item = 1; item <= 1000; ++item) {
                    std::unique_lock hold(lock);
                    if (index < 5) {
                        has_room.wait(hold, [&] { return buffer.size() < 2; });
                        buffer.push_back(item);
                        has_item.notify_one();
                    } else {
                        has_item.wait(hold, [&] { return !buffer.empty(); });
                        sum += buffer.front();
                        buffer.pop_front();
                        hold.unlock();
                        has_room.notify_one();
                    }
                }
            });
        }
        EXPECT_EQ(sum, 5 * 1000 * 1001 / 2);
    });
}

RUNTIME_TEST(Condition, NotifyOneWakesExactlyTheLongestWaiter) {
    with_each_lock([](auto& lock) {
        baton::condition_variable condition;
        const parked_watch parked(wait_kind::condition_variable);
        baton::channel<int> woken(8);
        crowd waiters;
        condition.notify_one();
        for (int index = 0; index < 8; ++index) {
            waiters.add([&, index] {
                std::unique_lock hold(lock);
                condition.wait(hold);
                woken.send(index);
            });
            parked.wait_for(index + 1);
        }
        for (int index = 0; index < 4; ++index) {
            EXPECT_EQ(woken.size(), 0U);
            condition.notify_one();
            EXPECT_EQ(woken.receive(), index);
        }
        condition.notify_all();
    });
}

RUNTIME_TEST(Condition, TimeoutReturnsWithTheLockHeld) {
    with_each_lock([](auto& lock) {
        baton::condition_variable condition;
        const crowd all(4, [&](int) {
            std::unique_lock hold(lock);
            const auto start = support::steady_clock::now();
            EXPECT_EQ(condition.wait_for(hold, 1ms), std::cv_status::timeout);
            EXPECT_GE(support::steady_clock::now() - start, 1ms);
            EXPECT_EQ(condition.wait_for(hold, -1ms), std::cv_status::timeout);
            EXPECT_FALSE(condition.wait_until(hold, std::chrono::system_clock::now() + 100us,
                                              [] { return false; }));
            EXPECT_TRUE(condition.wait_for(hold, std::chrono::hours::max(), [] { return true; }));
            EXPECT_FALSE(baton::spawn([&] { return lock.try_lock(); }).join());
        });
    });
}

// A notification that the timed waiter misses must reach the patient one behind it.
RUNTIME_TEST(Condition, NotifySweptAcrossADeadlineWakesExactlyOne) {
    with_each_lock([](auto& lock) {
        for (unsigned round = 0; round < 400; ++round) {
            baton::condition_variable condition;
            int waiting = 0;
            bool patient_woke = false;
            const auto reach = [&](int count) {
                support::yield_until([&] { return std::lock_guard(lock), waiting == count; });
            };
            const auto deadline = support::steady_clock::now() + 100us;
            auto timed = baton::spawn({.worker = round % baton::worker_count()}, [&] {
                std::unique_lock hold(lock);
                ++waiting;
                return condition.wait_until(hold, deadline) == std::cv_status::no_timeout;
            });
            reach(1);
            auto patient = baton::spawn([&] {
                std::unique_lock hold(lock);
                ++waiting;
                condition.wait(hold);
                patient_woke = true;
            });
            reach(2);
            support::spin_for(deadline - support::steady_clock::now() - 20us + round * 250ns);
            condition.notify_one();
            if (timed.join()) {
                ASSERT_FALSE((std::lock_guard(lock), patient_woke));
                condition.notify_one();
            }
            patient.join();
        }
    });
}

void wait_without_the_lock() {
    baton::mutex lock;
    std::unique_lock hold(lock, std::defer_lock);
    baton::condition_variable().wait(hold);
}

TEST(Conditions, WaitWithoutTheLockIsReported) {
    EXPECT_DEATH(wait_without_the_lock(), "without holding the lock");
}

}  // namespace
