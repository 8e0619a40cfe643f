#include <random>
#include <shared_mutex>
#include <string>
#include <system_error>

#include "support/runtime_test.h"

namespace {

using namespace baton;
using this_task::yield;

constexpr std::array policies = {sharing_policy::alternating, sharing_policy::readers_first,
                                 sharing_policy::writers_first, sharing_policy::arrival_order};

// Parties come in the order of `script`, lower case to read and upper case to write, and the first
// holds the lock until all have come. Returns who held it together, group by group.
std::string groups_under(sharing_policy policy, const std::string& script) {
    shared_mutex lock(policy);
    std::string groups;
    run(support::one_in_order, [&] {
        latch all_came(1);
        int inside = 0;
        const auto stay = [&](char name) {
            if (inside++ == 0 && !groups.empty())
                groups += ' ';
            groups += name;
            all_came.wait();
            yield();
            --inside;
        };
        std::vector<task<void>> parties;
        for (const char name : script) {
            parties.push_back(spawn([&, name] {
                if (std::isupper(name)) {
                    const std::lock_guard hold(lock);
                    stay(name);
                } else {
                    const std::shared_lock hold(lock);
                    stay(name);
                }
            }));
            yield();
        }
        all_came.count_down();
    });
    return groups;
}

TEST(SharingPolicy, AlternatingFollowsEachWriterWithAllWaitingReaders) {
    EXPECT_EQ(groups_under(sharing_policy::alternating, "abCdEfGh"), "ab C dfh E G");
    EXPECT_EQ(groups_under(sharing_policy::alternating, "ABcDe"), "A ce B D");
}

TEST(SharingPolicy, ReadersFirstLetsReadersPassWaitingWriters) {
    EXPECT_EQ(groups_under(sharing_policy::readers_first, "abCdEfGh"), "abdfh C E G");
    EXPECT_EQ(groups_under(sharing_policy::readers_first, "ABcDe"), "A ce B D");
}

TEST(SharingPolicy, WritersFirstServesEveryWriterBeforeAnyReader) {
    EXPECT_EQ(groups_under(sharing_policy::writers_first, "abCdEfGh"), "ab C E G dfh");
    EXPECT_EQ(groups_under(sharing_policy::writers_first, "AbCd"), "A C bd");
}

TEST(SharingPolicy, ArrivalOrderSharesOnlyBetweenNeighbours) {
    EXPECT_EQ(groups_under(sharing_policy::arrival_order, "abCdeFGh"), "ab C de F G h");
}

TEST(SharingPolicy, WriterThatTimesOutLetsInTheReadersBehindIt) {
    for (const sharing_policy policy : policies) {
        run(support::one_in_order, [&] {
            shared_mutex lock(policy);
            const std::shared_lock hold(lock);
            auto writer = spawn([&] { return lock.try_lock_for(2ms); });
            yield();
            EXPECT_TRUE(spawn([&] { return bool(std::shared_lock(lock, 1h)); }).join());
            EXPECT_FALSE(writer.join());
        });
    }
}

TEST(SharingPolicy, ArrivalOrderHoldsWhileAWaiterThatTimedOutHasNotRun) {
    run(support::one_in_order, [] {
        shared_mutex lock(sharing_policy::arrival_order);
        bool second_was_served = false;
        lock.lock();
        const auto first = spawn([&] { EXPECT_FALSE(lock.try_lock_shared_for(20ms)); });
        const auto second = spawn([&] {
            const std::lock_guard hold(lock);
            second_was_served = true;
        });
        yield();
        // Both timers are collected together, and this task's is the earlier.
        const auto dawdler = spawn([] { support::spin_for(30ms); });
        this_task::sleep_for(100us);
        lock.unlock();
        const std::lock_guard hold(lock);
        EXPECT_TRUE(second_was_served);
    });
}

RUNTIME_SUITE(SharedMutex);

RUNTIME_TEST(SharedMutex, WriterIsAloneUnderEveryPolicyAndTimeout) {
    for (const sharing_policy policy : policies) {
        shared_mutex lock(policy);
        constexpr int writer = 1000;
        std::atomic<int> inside = 0;
        const auto take_part = [&](int party) {
            std::mt19937 random(party);
            const auto stay = [&](auto hold, int weight) {
                if (const auto way = random() % 3; way == 0)
                    hold.lock();
                else if (!(way == 1 ? hold.try_lock() : hold.try_lock_for(random() % 40 * 1us)))
                    return;
                EXPECT_LT(inside.fetch_add(weight), weight == writer ? 1 : writer);
                if (random() % 8 == 0)
                    yield();
                inside -= weight;
            };
            for (int round = 0; round < 600; ++round) {
                if (random() % 3 == 0)
                    stay(std::unique_lock(lock, std::defer_lock), writer);
                else
                    stay(std::shared_lock(lock, std::defer_lock), 1);
            }
        };
        { const support::crowd all(10, take_part); }
        EXPECT_TRUE(std::unique_lock(lock, std::try_to_lock));
    }
}

TEST(SharedMutexes, MisuseIsReported) {
    shared_mutex lock;
    EXPECT_DEATH(lock.unlock_shared(), "does not hold for reading");
    const std::lock_guard hold(lock);
    EXPECT_ERROR(lock.lock_shared(), std::system_error, "holds for writing");
    EXPECT_ERROR(lock.lock(), std::system_error, "holds for writing");
    EXPECT_FALSE(lock.try_lock_shared());
    EXPECT_DEATH(lock.unlock_shared(), "does not hold for reading");
    EXPECT_DEATH(std::thread([&] { lock.unlock(); }).join(), "does not hold for writing");
}

}  // namespace
