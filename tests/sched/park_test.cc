#include <baton/park.h>

#include <stdexcept>

#include "support/parked.h"
#include "support/runtime_test.h"

namespace {

RUNTIME_SUITE(Park);

// Runs the body in a task and in a plain thread.
void on_both(const std::function<void()>& body) {
    body();
    const support::plain_thread outsider(body);
}

RUNTIME_TEST(Park, UnparkBeforeParkIsNotLost) {
    on_both([] {
        EXPECT_TRUE(baton::unpark(baton::setpark()));
        baton::park();
        EXPECT_TRUE(baton::unpark(baton::setpark()));
        EXPECT_TRUE(baton::park_for(-1s));
    });
}

RUNTIME_TEST(Park, UnparkSurvivesOtherWaitsBeforePark) {
    on_both([] {
        const baton::park_ticket ticket = baton::setpark();
        EXPECT_TRUE(baton::spawn([ticket] { return baton::unpark(ticket); }).join());
        baton::this_task::sleep_for(100us);
        EXPECT_TRUE(baton::park_for(1h));
    });
}

RUNTIME_TEST(Park, TicketWorksOnceAndOnlyForItsOwnPark) {
    on_both([] {
        const baton::park_ticket voided = baton::setpark();
        const baton::park_ticket timed_out = baton::setpark();
        EXPECT_FALSE(baton::unpark(voided));
        EXPECT_FALSE(baton::park_for(200us));
        EXPECT_FALSE(baton::unpark(timed_out));
        const baton::park_ticket used = baton::setpark();
        EXPECT_TRUE(baton::unpark(used));
        EXPECT_FALSE(baton::unpark(used));
        baton::park();
        EXPECT_FALSE(baton::unpark({}));
    });
}

RUNTIME_TEST(Park, TicketOfAnEndedOwnerDoesNotWakeItsSuccessor) {
    const baton::park_ticket of_task = baton::spawn(baton::setpark).join();
    baton::park_ticket of_thread;
    std::thread([&] { of_thread = baton::setpark(); }).join();
    const support::crowd successors(4, [&](int) {
        baton::setpark();
        EXPECT_FALSE(baton::unpark(of_task));
        EXPECT_FALSE(baton::unpark(of_thread));
        EXPECT_FALSE(baton::park_for(0s));
    });
}

RUNTIME_TEST(Park, WithoutSetparkIsRefused) {
    on_both([] { EXPECT_ERROR(baton::park(), std::logic_error, "without a setpark()"); });
}

RUNTIME_TEST(Park, UnparkSweptAcrossTheDeadlineAgreesWithPark) {
    constexpr int rounds = 400;
    std::array<baton::channel<baton::park_ticket>, 4> tickets{
        baton::channel<baton::park_ticket>(1), baton::channel<baton::park_ticket>(1),
        baton::channel<baton::park_ticket>(1), baton::channel<baton::park_ticket>(1)};
    std::array<std::vector<bool>, 4> parks;
    std::array<std::vector<bool>, 4> unparks;
    {
        support::crowd all(4, [&](int pair) {
            for (int round = 0; round < rounds; ++round) {
                tickets[pair].send(baton::setpark());
                parks[pair].push_back(baton::park_for(30us));
            }
        });
        for (int pair = 3; pair >= 0; --pair) {
            all.add([&, pair] {
                for (int round = 0; round < rounds; ++round) {
                    const baton::park_ticket ticket = *tickets[pair].receive();
                    support::spin_for(round * 300ns);
                    unparks[pair].push_back(baton::unpark(ticket));
                }
            });
        }
    }
    EXPECT_EQ(parks, unparks);
}

// The textbook lock that needs setpark: its waiter drops the guard before it parks.
class textbook_lock {
public:
    void lock() {
        std::unique_lock hold(guard_);
        if (!std::exchange(held_, true))
            return;
        queue_.push_back(baton::setpark());
        hold.unlock();
        baton::park();
    }

    void unlock() {
        const std::lock_guard hold(guard_);
        held_ = !queue_.empty();
        if (held_) {
            baton::unpark(queue_.front());
            queue_.erase(queue_.begin());
        }
    }

private:
    baton::mutex guard_;
    bool held_ = false;
    std::vector<baton::park_ticket> queue_;
};

RUNTIME_TEST(Park, BuildsAQueueLock) {
    textbook_lock lock;
    long count = 0;
    {
        const support::crowd all(8, [&](int) {
            for (int round = 0; round < 1000; ++round) {
                const std::lock_guard hold(lock);
                const long before = count;
                if (round % 8 == 0)
                    baton::this_task::yield();
                count = before + 1;
            }
        });
    }
    EXPECT_EQ(count, 8000);
}

}  // namespace
