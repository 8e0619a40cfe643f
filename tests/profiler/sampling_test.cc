#include <gtest/gtest.h>
#include <sys/mman.h>

#include <thread>

#include "trace/ring.h"
#include "trace/sampling.h"

namespace {

namespace trace = baton::detail::trace;

constexpr trace::allowance allowed{.interval = 2'000'000, .burst = 512};

struct estimate {
    void offer(trace::instant gap, trace::instant length) {
        time += gap;
        last_weight = chooser.draw(time, length, allowed, luck);
        recorded += last_weight != 0;
        count += last_weight;
        total += last_weight * static_cast<double>(length);
    }

    baton::detail::dice luck{1};
    trace::lottery chooser;
    trace::instant time = 1'000'000'000'000;
    double last_weight = 0;
    int recorded = 0;
    double count = 0;
    double total = 0;
};

TEST(Lottery, RecordsEveryEventWithinItsAllowance) {
    estimate seen;
    for (int index = 0; index < 5000; ++index)
        seen.offer(index < 400 ? 10 : allowed.interval, 100);
    EXPECT_EQ(seen.recorded, 5000);
    EXPECT_EQ(seen.count, 5000);
}

TEST(Lottery, KeepsToItsAllowanceAndScalesTheTotals) {
    estimate seen;
    constexpr int events = 4'000'000;
    for (int index = 0; index < events; ++index)
        seen.offer(1000, index % 10 == 0 ? 9100 : 100);
    EXPECT_LT(seen.recorded, 2 * (allowed.burst + events * 1000LL / allowed.interval));
    EXPECT_NEAR(seen.count / events, 1, 0.08);
    EXPECT_NEAR(seen.total / (events * 1000.0), 1, 0.08);
}

TEST(Lottery, MissesNoOutlierAndRecoversAfterAStorm) {
    estimate seen;
    for (int index = 1; index <= 1'000'000; ++index) {
        const bool is_outlier = index % 100'000 == 0;
        seen.offer(1000, is_outlier ? 10'000'000 : 100);
        EXPECT_TRUE(!is_outlier || seen.last_weight == 1);
    }
    seen.offer(500'000'000, 100);
    EXPECT_EQ(seen.last_weight, 1);
}

class Ring : public testing::Test {
protected:
    ~Ring() override { munmap(&shared, sizeof shared); }

    trace::ring& shared = *static_cast<trace::ring*>(
        mmap(nullptr, sizeof shared, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    std::vector<trace::event> taken;
};

TEST_F(Ring, CountsWhatItHasNoRoomFor) {
    for (std::size_t index = 0; index < trace::ring::slots + 5; ++index)
        EXPECT_EQ(shared.push({}), index < trace::ring::slots);
    shared.take(taken);
    EXPECT_EQ(taken.size(), trace::ring::slots);
    EXPECT_EQ(shared.dropped(), 5U);
    EXPECT_TRUE(shared.push({}));
}

TEST_F(Ring, KeepsEachWritersOrderAndTearsNoEvent) {
    constexpr std::uint32_t writers = 3;
    constexpr std::uint64_t each = 50'000;
    std::vector<std::jthread> threads;
    for (std::uint32_t writer = 0; writer < writers; ++writer) {
        threads.emplace_back([this, writer] {
            trace::event sent;
            sent.thread = writer;
            while (++sent.end <= each) {
                sent.frames.back() = sent.end;
                shared.push(sent);
            }
        });
    }
    std::array<std::uint64_t, writers> last{};
    for (std::uint64_t count = 0; count + shared.dropped() < writers * each; taken.clear()) {
        shared.take(taken);
        count += taken.size();
        for (const trace::event& received : taken) {
            ASSERT_EQ(received.frames.back(), received.end);
            ASSERT_LT(std::exchange(last[received.thread], received.end), received.end);
        }
    }
}

}  // namespace
