#include <baton/arch/atomic.h>
#include <baton/arch/bits.h>
#include <baton/arch/cpu.h>
#include <gtest/gtest.h>

#include <array>
#include <cstdint>
#include <functional>
#include <random>
#include <thread>

namespace {

using baton::detail::order;
using baton::detail::arch::truncated;
using baton::detail::arch::zero_extended;
using generic = baton::detail::arch::generic_atomics;
using native = baton::detail::arch::native_atomics;

enum class operation { load, store, exchange, fetch_add, compare_exchange, store_conditional };
constexpr unsigned operations = 6;

template <class Atomics, order Order, class T>
std::pair<T, bool> apply(operation chosen, T* word, T first, T second) {
    constexpr bool plain = Order == order::relaxed || Order == order::seq_cst;
    constexpr order for_load = plain ? Order : order::acquire;
    constexpr order for_store = plain ? Order : order::release;
    bool stored = false;
    switch (chosen) {
    case operation::load:
        first = Atomics::template load<for_load>(word);
        break;
    case operation::store:
        Atomics::template store<for_store>(word, first);
        break;
    case operation::exchange:
        first = Atomics::template exchange<Order>(word, first);
        break;
    case operation::fetch_add:
        if constexpr (std::is_integral_v<T> && !std::is_same_v<T, bool>)
            first = Atomics::template fetch_add<Order>(word, first);
        break;
    case operation::compare_exchange:
        stored = Atomics::template compare_exchange<Order>(word, first, second);
        break;
    case operation::store_conditional:
        // Enough attempts to outlast spurious failures.
        for (int attempt = 0; attempt < 64 && !stored; ++attempt)
            stored = Atomics::template store_conditional_if<Order>(word, first, second);
        break;
    }
    return {first, stored};
}

template <class T>
T from_bits(std::uint64_t bits) {
    return truncated<T>(std::is_same_v<T, bool> ? bits % 2 : bits);
}

// Comparisons go wrong on a value that is equal or one bit away, and sums on a carry.
template <class T>
T operand_for(T current, std::mt19937_64& random) {
    switch (random() % 5) {
    case 0:
    case 1:
        return current;
    case 2:
        return from_bits<T>(zero_extended(current) ^ std::uint64_t{1}
                                                         << random() % (8 * sizeof(T)));
    case 3:
        return from_bits<T>(random() % 3 - 1);
    default:
        return from_bits<T>(random());
    }
}

template <class T>
void compare_with_generic(std::mt19937_64& random, auto apply_ours, auto apply_reference) {
    alignas(8) std::array<T, 8> ours{};
    alignas(8) std::array<T, 8> reference{};
    for (int step = 0; step < 4000; ++step) {
        const auto chosen = static_cast<operation>(random() % operations);
        const std::size_t at = random() % ours.size();
        const T first = operand_for(ours[at], random);
        const T second = from_bits<T>(random());
        const bool same_result = apply_ours(chosen, &ours[at], first, second) ==
                                 apply_reference(chosen, &reference[at], first, second);
        ASSERT_TRUE(same_result && ours == reference)
            << "step " << step << ", operation " << static_cast<int>(chosen) << ", place " << at;
    }
}

template <class T, order... Orders>
void compare_orders_with_generic(std::mt19937_64& random) {
    (compare_with_generic<T>(random, apply<native, Orders, T>, apply<generic, Orders, T>), ...);
}

template <class T>
class Atomics : public testing::Test {};

enum class signed_choice : std::int8_t {};
using kinds = testing::Types<std::uint8_t, std::int8_t, std::uint16_t, std::int16_t, std::uint32_t,
                             std::int32_t, std::uint64_t, bool, signed_choice, const void*>;
TYPED_TEST_SUITE(Atomics, kinds, );

// --gtest_random_seed=N gives other sequences.
TYPED_TEST(Atomics, MatchTheGenericOnesAndLeaveNeighboursAlone) {
    std::mt19937_64 random(testing::GTEST_FLAG(random_seed));
    compare_orders_with_generic<TypeParam, order::relaxed, order::acquire, order::release,
                                order::acq_rel, order::seq_cst>(random);
}

template <class T>
class ContendedAtomics : public testing::Test {};

using widths = testing::Types<std::uint8_t, std::int16_t, std::uint32_t, std::uint64_t>;
TYPED_TEST_SUITE(ContendedAtomics, widths, );

constexpr int threads = 3;
constexpr int rounds = 100'003;

void race(const std::function<void(int)>& one_round) {
    std::array<std::jthread, threads> racers;
    for (int thread = 0; thread < threads; ++thread) {
        racers[thread] = std::jthread([&, thread] {
            for (int round = 0; round < rounds; ++round)
                one_round(thread);
        });
    }
}

TYPED_TEST(ContendedAtomics, LoseNoUpdate) {
    using T = TypeParam;
    alignas(8) std::array<T, 4> words{};
    race([&](int) {
        native::fetch_add<order::relaxed>(words.data(), T{1});
        T seen = native::load<order::relaxed>(&words[1]);
        while (!native::compare_exchange<order::relaxed>(&words[1], seen, T(seen + 1))) {
        }
        do {
            seen = native::load<order::relaxed>(&words[2]);
        } while (!native::store_conditional_if<order::relaxed>(&words[2], seen, T(seen + 1)));
        // Takes the count out, and adds it back with one more.
        seen = native::exchange<order::relaxed>(&words[3], T{0});
        native::fetch_add<order::relaxed>(&words[3], T(seen + 1));
    });
    for (const T word : words)
        EXPECT_EQ(word, static_cast<T>(threads * rounds));
}

TYPED_TEST(ContendedAtomics, CompareExchangeNeverFailsForANeighboursWrite) {
    using T = TypeParam;
    alignas(8) std::array<T, threads> words{};
    std::array<int, threads> failures{};
    race([&](int own) {
        T seen = native::load<order::relaxed>(&words[own]);
        failures[own] += !native::compare_exchange<order::relaxed>(&words[own], seen, T(seen + 1));
    });
    EXPECT_EQ(failures, (std::array<int, threads>{}));
}

// Set before any constructor that has no priority, and perhaps before the library's own.
constinit baton::detail::atomic<int> early_count;

[[gnu::constructor(101)]] void count_early() {
    early_count.fetch_add(early_count.exchange(2, baton::detail::acquire) + 3,
                          baton::detail::release);
}

TEST(EarlyAtomics, WorkDuringStaticInitialisation) {
    EXPECT_EQ(early_count.load(baton::detail::relaxed), 5);
}

TEST(Cpu, ThreadSlotIsEachThreadsOwn) {
    using baton::detail::arch::set_thread_slot;
    using baton::detail::arch::thread_slot;
    void* const before = thread_slot();
    int mark = 0;
    std::jthread([&] {
        EXPECT_EQ(thread_slot(), nullptr);
        set_thread_slot(&mark);
        baton::detail::arch::spin_hint();
        EXPECT_EQ(thread_slot(), &mark);
    }).join();
    EXPECT_EQ(thread_slot(), before);
}

TEST(Cpu, CycleCounterAdvances) {
    const std::uint64_t before = baton::detail::arch::cycles();
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
    EXPECT_GT(baton::detail::arch::cycles(), before);
}

}  // namespace
