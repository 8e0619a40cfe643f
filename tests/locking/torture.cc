#include "locking/torture.h"

#include <array>
#include <random>

#include "support/runtime_test.h"

namespace torture {
namespace {

// The count is a separate load and store, as a plain variable's would be.
class protected_data {
public:
    void enter() {
        violations_ += inside_.exchange(true, std::memory_order_relaxed) ? 1 : 0;
        seen_.store(count_.load(std::memory_order_relaxed), std::memory_order_relaxed);
    }

    void leave() {
        count_.store(seen_.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
        entries_.fetch_add(1, std::memory_order_relaxed);
        inside_.store(false, std::memory_order_relaxed);
    }

    long violations() const { return violations_ + std::abs(entries_ - count_); }

private:
    std::atomic<bool> inside_ = false;
    std::atomic<long> seen_ = 0;
    std::atomic<long> count_ = 0;
    std::atomic<long> entries_ = 0;
    std::atomic<long> violations_ = 0;
};

void dawdle(std::mt19937& random, bool may_switch) {
    const auto choice = random() % 64;
    if (choice < 4)
        support::spin_for(choice * 2us);
    else if (choice < 8 && may_switch)
        baton::this_task::yield();
    else if (choice == 8 && may_switch)
        baton::this_task::sleep_for(10us);
}

}  // namespace

long violations_of(const lock_kind& kind, plan chosen) {
    const int parties = std::min(chosen.parties, kind.most_parties);
    const std::array locks = {kind.make(parties), kind.make(parties)};
    std::array<protected_data, 2> data;
    baton::latch start(parties);
    const auto take_part = [&](int party) {
        const std::array handles = {locks[0](party), locks[1](party)};
        std::mt19937 random(chosen.seed * 1000 + party);
        start.arrive_and_wait();
        for (int round = 0; round < chosen.rounds; ++round) {
            std::array<bool, 2> held{};
            for (const int which : {0, 1}) {
                const auto way = random() % 4;
                if (way > 1)
                    handles[which].lock();
                held[which] = way > 1 || (way == 1 && handles[which].try_lock());
                if (held[which])
                    data[which].enter();
            }
            dawdle(random, !kind.only_spins);
            const auto first = random() % 2;
            for (const auto which : {first, 1 - first}) {
                if (held[which]) {
                    data[which].leave();
                    handles[which].unlock();
                }
            }
            dawdle(random, true);
        }
    };
    { const support::crowd all(parties, take_part); }
    const lock_handle afterwards = locks[0](0);
    const bool is_free = afterwards.try_lock();
    if (is_free)
        afterwards.unlock();
    return data[0].violations() + data[1].violations() + (is_free ? 0 : 1);
}

long violations_of(const std::function<void(int party)>& arrive_and_wait, plan chosen) {
    std::vector<std::atomic<int>> reached(chosen.parties);
    std::atomic<long> violations = 0;
    const auto take_part = [&](int party) {
        std::mt19937 random(chosen.seed * 1000 + party);
        for (int round = 1; round <= chosen.rounds; ++round) {
            dawdle(random, true);
            reached[party].store(round, std::memory_order_relaxed);
            arrive_and_wait(party);
            for (const auto& each : reached) {
                const int theirs = each.load(std::memory_order_relaxed);
                violations += theirs == round || theirs == round + 1 ? 0 : 1;
            }
        }
    };
    { const support::crowd all(chosen.parties, take_part); }
    return violations;
}

}  // namespace torture
