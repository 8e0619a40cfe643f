#include <baton/arch/atomic.h>
#include <baton/arch/cpu.h>
#include <gtest/gtest.h>

#include <array>
#include <cstdint>
#include <random>
#include <thread>
#include <vector>

namespace {

using baton::detail::order;
using generic = baton::detail::arch::generic_atomics;
using native = baton::detail::arch::native_atomics;

template <class Atomics, order Order, class T>
std::pair<T, bool> apply(unsigned operation, T* word, T first, T second) {
    constexpr bool plain = Order == order::relaxed || Order == order::seq_cst;
    constexpr order for_load = plain ? Order : order::acquire;
    constexpr order for_store = plain ? Order : order::release;
    switch (operation) {
    case 0:
        return {Atomics::template load<for_load>(word), false};
    case 1:
        Atomics::template store<for_store>(word, first);
        return {};
    case 2:
        return {Atomics::template exchange<Order>(word, first), false};
    case 3:
        return {Atomics::template fetch_add<Order>(word, first), false};
    default:
        const bool exchanged = Atomics::template compare_exchange<Order>(word, first, second);
        return {first, exchanged};
    }
}

template <order Order, class T>
void compare_with_generic(std::mt19937_64& random) {
    alignas(8) std::array<T, 8> ours{};
    alignas(8) std::array<T, 8> reference{};
    for (int step = 0; step < 2000; ++step) {
        const auto operation = static_cast<unsigned>(random() % 6);
        const std::size_t at = random() % ours.size();
        const T first = random() % 2 == 0 ? ours[at] : static_cast<T>(random());
        const auto second = static_cast<T>(random());
        ASSERT_EQ((apply<native, Order>(operation, &ours[at], first, second)),
                  (apply<generic, Order>(operation, &reference[at], first, second)));
        ASSERT_EQ(ours, reference);
    }
}

template <class T>
class Atomics : public testing::Test {};

using widths = testing::Types<std::uint8_t, std::int8_t, std::uint16_t, std::int16_t, std::uint32_t,
                              std::int32_t, std::uint64_t>;
TYPED_TEST_SUITE(Atomics, widths, );

TYPED_TEST(Atomics, MatchTheGenericOnesAndLeaveNeighboursAlone) {
    std::mt19937_64 random(1);
    compare_with_generic<order::relaxed, TypeParam>(random);
    compare_with_generic<order::acquire, TypeParam>(random);
    compare_with_generic<order::release, TypeParam>(random);
    compare_with_generic<order::acq_rel, TypeParam>(random);
    compare_with_generic<order::seq_cst, TypeParam>(random);
}

TYPED_TEST(Atomics, LoseNoUpdateUnderContention) {
    constexpr int threads = 3;
    constexpr int rounds = 100'003;
    alignas(8) std::array<TypeParam, 2> words{};
    std::vector<std::jthread> adders;
    adders.reserve(threads);
    for (int thread = 0; thread < threads; ++thread) {
        adders.emplace_back([&] {
            for (int round = 0; round < rounds; ++round) {
                native::fetch_add<order::relaxed>(words.data(), TypeParam{1});
                TypeParam seen = native::load<order::relaxed>(&words[1]);
                while (!native::compare_exchange<order::relaxed>(
                    &words[1], seen, static_cast<TypeParam>(seen + 1))) {
                }
            }
        });
    }
    adders.clear();
    EXPECT_EQ(words[0], static_cast<TypeParam>(threads * rounds));
    EXPECT_EQ(words[1], static_cast<TypeParam>(threads * rounds));
}

TEST(Cpu, CycleCounterAdvances) {
    const std::uint64_t before = baton::detail::arch::cycles();
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
    EXPECT_GT(baton::detail::arch::cycles(), before);
}

}  // namespace
