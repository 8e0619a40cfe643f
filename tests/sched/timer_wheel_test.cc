#include "sched/timer_wheel.h"

#include <gtest/gtest.h>

#include <deque>
#include <random>
#include <set>
#include <utility>
#include <vector>

namespace {

using namespace baton::detail;

deadline at(std::uint64_t nanoseconds) {
    return deadline(deadline::duration(nanoseconds));
}

TEST(TimerWheel, AgreesWithASortedSet) {
    for (unsigned seed = 0; seed < 20; ++seed) {
        std::mt19937_64 random(seed);
        const auto any_span = [&](unsigned bits) { return random() >> (63 - random() % bits); };
        timer_wheel wheel;
        std::deque<timer> timers;
        std::set<std::pair<std::uint64_t, timer*>> model;
        std::uint64_t time = any_span(50);
        for (int step = 0; step < 5000; ++step) {
            if (const auto choice = random() % 4; choice < 2) {
                timer& added = timers.emplace_back(at(time + any_span(58)), nullptr, nullptr);
                model.emplace(added.tick, &added);
                wheel.add(added);
            } else if (choice == 2 && !timers.empty()) {
                timer& cancelled = timers[random() % timers.size()];
                model.erase({cancelled.tick, &cancelled});
                wheel.cancel(cancelled);
            } else {
                time += any_span(36);
                while (timer* due = wheel.pop_due(at(time))) {
                    ASSERT_LE(due->tick * 1024, time) << "early, seed " << seed;
                    ASSERT_EQ(due->tick, model.begin()->first) << "out of order, seed " << seed;
                    ASSERT_EQ(model.erase({due->tick, due}), 1U);
                }
                ASSERT_TRUE(model.empty() || model.begin()->first * 1024 > time) << "late";
                ASSERT_GT(wheel.next_due(), at(time));
            }
            ASSERT_LE(wheel.next_due(), model.empty() ? never : at(model.begin()->first * 1024));
            ASSERT_EQ(wheel.next_due() == never, model.empty());
        }
    }
}

TEST(TimerWheel, TimerInThePastIsDueAtOnce) {
    timer_wheel wheel;
    timer first(at(1 << 30), nullptr, nullptr);
    wheel.add(first);
    ASSERT_EQ(wheel.pop_due(at(1 << 30)), &first);
    timer late(at(5), nullptr, nullptr);
    wheel.add(late);
    EXPECT_EQ(wheel.pop_due(at(1 << 30)), &late);
}

TEST(TimerWheel, LoneTimerNeedsOnlyOneWakeUp) {
    timer_wheel wheel;
    timer distant(at(123'456'789ULL * 1024), nullptr, nullptr);
    wheel.add(distant);
    EXPECT_EQ(wheel.next_due(), at(123'456'789ULL * 1024));
}

TEST(TimerWheel, MillionTimersComeOutInOrderLessThoseCancelled) {
    std::mt19937_64 random(1);
    timer_wheel wheel;
    std::vector<timer> timers(1'000'000);
    for (timer& each : timers)
        wheel.add(each = timer(at(random() >> 28), nullptr, nullptr));
    for (std::size_t index = 0; index < timers.size(); index += 2)
        wheel.cancel(timers[index]);
    std::size_t count = 0;
    for (std::uint64_t last = 0; timer* due = wheel.pop_due(at(1ULL << 37)); ++count) {
        ASSERT_GE(due->tick, std::exchange(last, due->tick));
        ASSERT_EQ((due - timers.data()) % 2, 1);
    }
    EXPECT_EQ(count, timers.size() / 2);
}

}  // namespace
