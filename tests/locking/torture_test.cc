#include "locking/torture.h"

#include <array>
#include <climits>
#include <stdexcept>

#include "support/runtime_test.h"

namespace {

using namespace baton;
using torture::lock_instance;
using torture::lock_kind;
using torture::make_plain;

template <class Lock>
lock_instance with_parties(std::shared_ptr<Lock> lock) {
    return [lock](int party) { return torture::handle_of(lock->party(party)); };
}

template <class Lock>
lock_instance make_for_parties(int parties) {
    return with_parties(std::make_shared<Lock>(parties));
}

constexpr int any = INT_MAX;

const std::array<lock_kind, 23> kinds = {{
    {"tas", make_plain<tas_lock>, any, true},
    {"ttas", make_plain<ttas_lock>, any, true},
    {"cas", make_plain<cas_lock>, any, true},
    {"llsc", make_plain<llsc_lock>, any, true},
    {"yield", make_plain<yield_lock>, any, false},
    {"adaptive", make_plain<adaptive_lock>, any, false},
    {"ticket", make_plain<ticket_lock>, any, false},
    {"peterson", [](int) { return with_parties(std::make_shared<peterson_lock>()); }, 2, false},
    {"filter", make_for_parties<filter_lock>, 5, false},
    {"bakery", make_for_parties<bakery_lock>, any, false},
    {"queue", make_plain<queue_lock>, any, false},
    {"futex", make_plain<futex_lock>, any, false},
    {"shared_futex", make_plain<futex_lock, process_shared>, any, true},
    {"mcs", make_plain<mcs_lock>, any, false},
    {"clh", make_plain<clh_lock>, any, false},
    {"numa_mcs", make_plain<numa_mcs_lock>, any, false},
    {"numa_clh", make_plain<numa_clh_lock>, any, false},
    {"mutex", make_plain<mutex>, any, false},
    {"recursive", make_plain<recursive_mutex>, any, false},
    {"alternating", make_plain<shared_mutex>, any, false},
    {"readers_first", make_plain<shared_mutex, sharing_policy::readers_first>, any, false},
    {"writers_first", make_plain<shared_mutex, sharing_policy::writers_first>, any, false},
    {"arrival_order", make_plain<shared_mutex, sharing_policy::arrival_order>, any, false},
}};

class LockTorture : public testing::TestWithParam<std::size_t> {};

INSTANTIATE_TEST_SUITE_P(Kinds, LockTorture, testing::Range<std::size_t>(0, kinds.size()),
                         [](const auto& which) { return kinds[which.param].name; });

TEST_P(LockTorture, ExcludesTasksAndThreadsNestedAndReleasedInAnyOrder) {
    for (const unsigned workers : support::worker_counts()) {
        const auto drive = [&] {
            return violations_of(kinds[GetParam()],
                                 torture::plan{8, support::scaled(300, 3), workers});
        };
        EXPECT_EQ(run({.workers = workers, .time_slice = 1ms}, drive), 0) << workers << " workers";
    }
}

TEST_P(LockTorture, TryLockFailsWhileAnotherHoldsIt) {
    const lock_instance lock = kinds[GetParam()].make(2);
    lock(0).lock();
    std::thread([&] { EXPECT_FALSE(lock(1).try_lock()); }).join();
    lock(0).unlock();
    ASSERT_TRUE(lock(1).try_lock());
    lock(1).unlock();
}

// Tests the flag, and then sets it. The pause only makes certain what would otherwise be likely.
class broken_lock {
public:
    void lock() {
        while (!try_lock())
            this_task::yield();
    }

    bool try_lock() {
        if (held_)
            return false;
        this_task::yield();
        held_ = true;
        return true;
    }

    void unlock() { held_ = false; }

private:
    std::atomic<bool> held_ = false;
};

RUNTIME_SUITE(Torture);

RUNTIME_TEST(Torture, CatchesALockThatTestsAndThenSets) {
    EXPECT_GT(violations_of({"broken", make_plain<broken_lock>, any, false}, torture::plan{8, 300}),
              0);
}

RUNTIME_TEST(Torture, CatchesABarrierThatLetsPartiesGoEarly) {
    std::array<barrier, 2> halves{barrier(2), barrier(2)};
    const auto meets_only_its_half = [&](int party) { halves[party / 2].arrive_and_wait(); };
    EXPECT_GT(torture::violations_of(meets_only_its_half, {4, 100}), 0);
}

RUNTIME_TEST(Torture, EveryBarrierHoldsEveryPartyBack) {
    for (const int parties : {1, 2, 5, 18}) {
        const torture::plan chosen{parties, 100};
        barrier general(parties);
        sense_barrier sense(parties);
        flag_barrier flags(parties);
        tree_barrier tree(parties);
        EXPECT_EQ(torture::violations_of([&](int) { general.arrive_and_wait(); }, chosen), 0);
        EXPECT_EQ(torture::violations_of([&](int) { sense.arrive_and_wait(); }, chosen), 0);
        EXPECT_EQ(torture::violations_of([&](int party) { flags.arrive_and_wait(party); }, chosen),
                  0);
        EXPECT_EQ(torture::violations_of([&](int party) { tree.arrive_and_wait(party); }, chosen),
                  0);
    }
}

// Holders yield, so the next owner is hardly ever running. With slices off, a waiter that kept its
// worker would hang the test.
TEST(Crowding, QueueLocksSurviveSixtyFourTasksAWorkerAndFourThreadsACore) {
    for (const lock_kind& kind : kinds) {
        const std::string_view name = kind.name;
        if (!name.ends_with("mcs") && !name.ends_with("clh") && name != "queue" && name != "ticket")
            continue;
        // A quarter of them are threads.
        const int parties = std::max<int>(172, 16 * static_cast<int>(worker_count()));
        const auto drive = [&] {
            return violations_of(kind, torture::plan{parties, name == "ticket" ? 3 : 20});
        };
        EXPECT_EQ(run({.workers = 2, .time_slice = 0ms}, drive), 0) << name;
    }
}

TEST(Parties, ThatDoNotExistAreRefused) {
    EXPECT_ERROR(peterson_lock().party(2), std::invalid_argument, "has no party 2");
    EXPECT_ERROR(filter_lock(3).party(-1), std::invalid_argument, "has no party -1");
    EXPECT_ERROR(bakery_lock(0), std::invalid_argument, "at least one party");
    EXPECT_ERROR(sense_barrier(0), std::invalid_argument, "at least one party");
    EXPECT_ERROR(flag_barrier(2).arrive_and_wait(2), std::invalid_argument, "has no party 2");
    EXPECT_ERROR(tree_barrier(5).arrive_and_wait(5), std::invalid_argument, "has no party 5");
}

}  // namespace
