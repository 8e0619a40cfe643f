// Baton's own primitives, in a build where each of their atomic operations is a switch point.
#include <baton/baton.h>
#include <baton/gtest.h>

#include "numa/topology.h"

namespace {

using namespace std::chrono_literals;

// Within one run, several rounds meet in different ways.
constexpr baton::explore_options fixed{.runs = 100, .time_limit = 200s, .seed = 1};
constexpr int rounds = 4;

template <class Body>
void explore_parties(int parties, Body party) {
    std::vector<baton::task<>> tasks(parties);
    for (int self = 0; self < parties; ++self)
        tasks[self] = baton::spawn({.name = std::to_string(self)}, [&, self] { party(self); });
}

struct critical_section {
    void visit() {
        EXPECT_EQ(++inside, 1);
        baton::detail::switch_point();
        --inside;
    }

    int inside = 0;
};

// A party's name is its node.
unsigned node_by_name() {
    return baton::this_task::name() == "1" ? 1 : 0;
}

// `handle` gives what a party locks.
template <class Handle>
void compete(int parties, Handle handle) {
    critical_section shared;
    explore_parties(parties, [&](int self) {
        auto& lock = handle(self);
        for (int round = 0; round < rounds; ++round) {
            bool has_it = (self + round) % 3 == 0 && lock.try_lock();
            if constexpr (requires { lock.try_lock_for(1ms); })
                has_it = has_it || ((self + round) % 2 == 0 && lock.try_lock_for(20us));
            if (!has_it)
                lock.lock();
            shared.visit();
            lock.unlock();
        }
    });
}

template <class Lock>
void explore_lock() {
    baton::explore_test(fixed, [] {
        Lock lock;
        compete(4, [&](int) -> Lock& { return lock; });
    });
}

template <class Lock>
void explore_on_two_nodes() {
    const baton::detail::injected_topology two(2, node_by_name);
    explore_lock<Lock>();
}

TEST(OwnLock, Mutex) {
    explore_lock<baton::mutex>();
}
TEST(OwnLock, QueueLock) {
    explore_lock<baton::queue_lock>();
}
TEST(OwnLock, FutexLock) {
    explore_lock<baton::futex_lock>();
}
TEST(OwnLock, Mcs) {
    explore_lock<baton::mcs_lock>();
}
TEST(OwnLock, Clh) {
    explore_lock<baton::clh_lock>();
}
TEST(OwnLock, NumaMcs) {
    explore_on_two_nodes<baton::numa_mcs_lock>();
}
TEST(OwnLock, NumaClh) {
    explore_on_two_nodes<baton::numa_clh_lock>();
}
TEST(OwnLock, Ticket) {
    explore_lock<baton::ticket_lock>();
}
TEST(OwnLock, TestAndTestAndSet) {
    explore_lock<baton::ttas_lock>();
}

TEST(OwnLock, LoadsAndStores) {
    baton::explore_test(fixed, [] {
        baton::filter_lock filter(3);
        compete(
            3, [&](int self) -> auto& { return filter.party(self); });
        baton::bakery_lock bakery(3);
        compete(
            3, [&](int self) -> auto& { return bakery.party(self); });
    });
}

TEST(OwnLock, SharedMutex) {
    baton::explore_test(fixed, [] {
        using enum baton::sharing_policy;
        for (const auto policy : {alternating, readers_first, writers_first, arrival_order}) {
            baton::shared_mutex lock(policy);
            critical_section written;
            explore_parties(4, [&](int self) {
                for (int round = 0; round < 2; ++round) {
                    if (self < 2 && (round == 0 ? lock.try_lock_for(20us) : (lock.lock(), true))) {
                        written.visit();
                        lock.unlock();
                    } else if (self >= 2) {
                        const std::shared_lock hold(lock);
                        EXPECT_EQ(written.inside, 0);
                    }
                }
            });
        }
    });
}

TEST(OwnPrimitive, SemaphoreLosesNoPermitToATimeout) {
    baton::explore_test(fixed, [] {
        baton::semaphore permits(0);
        int taken = 0;
        explore_parties(4, [&](int self) {
            for (int round = 0; round < rounds; ++round) {
                if (self < 2)
                    permits.release();
                else if (self == 2 ? permits.try_acquire_for(10us) : (permits.acquire(), true))
                    ++taken;
            }
        });
        EXPECT_EQ(taken + permits.count(), 2 * rounds);
    });
}

TEST(OwnPrimitive, ConditionLosesNoNotification) {
    baton::explore_test(fixed, [] {
        baton::mutex lock;
        baton::condition_variable changed;
        int turn = 0;
        explore_parties(3, [&](int self) {
            for (int round = 0; round < rounds; ++round) {
                std::unique_lock hold(lock);
                while (turn % 3 != self) {
                    if (self == 0)
                        changed.wait_for(hold, 30us);
                    else if (self == 1)
                        changed.wait(hold);
                    else
                        changed.wait(lock);
                }
                ++turn;
                hold.unlock();
                changed.notify_all();
            }
        });
    });
}

TEST(OwnPrimitive, ChannelAndGuardedValueLoseNoItem) {
    baton::explore_test(fixed, [] {
        baton::channel<int> line(1);
        baton::guarded<int> received;
        explore_parties(4, [&](int self) {
            if (self < 2) {
                for (int round = 0; round < rounds; ++round) {
                    while (!line.send_for(1, 30us)) {
                    }
                }
            } else if (self == 2) {
                while (const auto item = line.receive())
                    received.atomically([&](int& sum) { sum += *item; });
            } else {
                received.await([](int sum) { return sum == 2 * rounds; }, [](int) {});
                line.close();
            }
        });
    });
}

TEST(OwnPrimitive, BarriersLetNobodyRunAhead) {
    baton::explore_test(fixed, [] {
        constexpr int parties = 5;
        baton::barrier plain(parties);
        baton::sense_barrier sense(parties);
        baton::flag_barrier flags(parties);
        baton::tree_barrier tree(parties);
        baton::latch once(parties);
        int arrivals = 0;
        explore_parties(parties, [&](int self) {
            const std::array<std::function<void()>, 5> meetings{
                [&] { once.arrive_and_wait(); }, [&] { plain.arrive_and_wait(); },
                [&] { sense.arrive_and_wait(); }, [&] { flags.arrive_and_wait(self); },
                [&] { tree.arrive_and_wait(self); }};
            int met = 0;
            for (const int which : {0, 1, 1, 2, 2, 3, 3, 4, 4}) {
                ++arrivals;
                meetings[which]();
                EXPECT_GE(arrivals, ++met * parties);
            }
        });
    });
}

TEST(OwnPrimitive, CallOnceRunsOnceAndParkAgreesWithUnpark) {
    baton::explore_test(fixed, [] {
        baton::once_flag flag;
        baton::channel<baton::park_ticket> tickets(1);
        int calls = 0;
        std::array<std::vector<bool>, 2> outcomes;
        explore_parties(2, [&](int self) {
            baton::call_once(flag, [&] { ++calls; });
            EXPECT_EQ(calls, 1);
            for (int round = 0; round < rounds; ++round) {
                if (self == 0)
                    tickets.send(baton::setpark());
                outcomes[self].push_back(self == 0 ? baton::park_for(15us)
                                                   : baton::unpark(*tickets.receive()));
            }
        });
        EXPECT_EQ(outcomes[0], outcomes[1]);
    });
}

}  // namespace
