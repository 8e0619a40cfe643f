// Every way of waiting, blocking and being preempted at once, under a very short slice.
#include <unistd.h>

#include <mutex>
#include <random>

#include "support/runtime_test.h"

namespace {

RUNTIME_SUITE(Stress);

class workshop {
public:
    void take_a_step(std::mt19937& random) {
        switch (random() % 10) {
        case 0:
            return add_under(lock_, by_baton_, random);
        case 1:
            return add_under(standard_lock_, by_standard_, random);
        case 2:
            return support::spin_for(random() % 300 * 1us);
        case 3:
            EXPECT_EQ(usleep(random() % 64 == 0 ? 2000 : 1), 0);
            return;
        case 4:
            return baton::this_task::sleep_for(random() % 50 * 1us);
        case 5:
            EXPECT_EQ(baton::spawn([] { return std::string(500, 'x'); }).join().size(), 500U);
            return;
        case 6:
            sent_ += line_.send_for(1, 20us) ? 1 : 0;
            return;
        case 7:
            received_ += line_.receive_for(20us).value_or(0);
            return;
        case 8:
            if (room_.try_acquire_for(50us))
                baton::spawn([this] { room_.release(); }).detach();
            return;
        default:
            return step_through_a_coroutine();
        }
    }

    void check() {
        EXPECT_EQ(by_baton_ + by_standard_, additions_);
        EXPECT_EQ(sent_, received_ + static_cast<long>(line_.size()));
        EXPECT_EQ(room_.count(), 2);
    }

private:
    template <class Lock>
    void add_under(Lock& lock, long& count, std::mt19937& random) {
        const std::lock_guard hold(lock);
        const long before = count;
        support::spin_for(random() % 16 == 0 ? 200us : 0us);
        count = before + 1;
        ++additions_;
    }

    static void step_through_a_coroutine() {
        int steps = 0;
        baton::coroutine counter([&] {
            for (;; baton::this_coroutine::suspend())
                ++steps;
        });
        for (int round = 0; round < 1000; ++round)
            counter.resume();
        EXPECT_EQ(steps, 1000);
    }

    baton::mutex lock_;
    std::mutex standard_lock_;
    long by_baton_ = 0;
    long by_standard_ = 0;
    std::atomic<long> additions_ = 0;
    baton::channel<int> line_{2};
    std::atomic<long> sent_ = 0;
    std::atomic<long> received_ = 0;
    baton::semaphore room_{2};
};

TEST_P(Stress, MixedWorkUnderAHundredMicrosecondSliceLosesNothing) {
    workshop shared;
    baton::run({.workers = GetParam(), .time_slice = 100us}, [&] {
        const support::crowd all(16, [&](int index) {
            std::mt19937 random(index);
            for (int step = 0; step < support::scaled(1000); ++step)
                shared.take_a_step(random);
        });
    });
    shared.check();
}

}  // namespace
