#include <algorithm>
#include <memory>
#include <stdexcept>

#include "support/parked.h"
#include "support/runtime_test.h"

namespace {

using support::crowd;
using support::parked_watch;
using support::wait_kind;

RUNTIME_SUITE(Channel);

// Half of the parties use short deadlines and try again.
void check_delivery(std::size_t capacity) {
    constexpr int senders = 4;
    constexpr int items = 500;
    baton::channel<int> line(capacity);
    std::vector<std::atomic<int>> received(std::size_t{senders} * items);
    {
        const crowd receivers(4, [&](int index) {
            std::vector<int> last(senders, -1);
            while (!line.closed() || line.size() != 0) {
                if (const auto item = index % 2 == 0 ? line.receive() : line.receive_for(10us)) {
                    ++received[*item];
                    EXPECT_GT(*item, std::exchange(last[*item / items], *item));
                }
            }
        });
        auto sending = std::make_unique<crowd>(senders, [&](int index) {
            for (int item = index * items; item < (index + 1) * items;)
                item += (index % 2 == 0 ? line.send(item) : line.send_for(item, 10us)) ? 1 : 0;
        });
        sending.reset();
        line.close();
    }
    EXPECT_EQ(std::count(received.begin(), received.end(), 1), senders * items);
}

RUNTIME_TEST(Channel, DeliversEachItemOnceAndInOrder) {
    for (const std::size_t capacity : {0, 1, 7})
        check_delivery(capacity);
}

RUNTIME_TEST(Channel, BlockedSendersAreServedInOrder) {
    baton::channel<int> line(1);
    const parked_watch parked(wait_kind::channel);
    line.send(0);
    crowd senders;
    for (int index = 1; index <= 6; ++index) {
        senders.add([&, index] { line.send(index); });
        parked.wait_for(index);
    }
    for (int index = 0; index <= 6; ++index)
        EXPECT_EQ(line.receive(), index);
}

RUNTIME_TEST(Channel, CloseKeepsWhatWasBufferedAndGivesBackWhatWasNot) {
    baton::channel<std::unique_ptr<int>> line(1);
    const parked_watch parked(wait_kind::channel);
    EXPECT_TRUE(line.send(std::make_unique<int>(1)));
    const crowd senders(4, [&](int) {
        auto item = std::make_unique<int>(2);
        EXPECT_FALSE(line.send(std::move(item)));
        EXPECT_TRUE(item);  // NOLINT(bugprone-use-after-move): a failed send does not move
    });
    parked.wait_for(4);
    line.close();
    line.close();
    EXPECT_FALSE(line.try_send(nullptr));
    EXPECT_EQ(**line.receive(), 1);
    EXPECT_FALSE(line.receive());
}

TEST(Channels, TryAndTimedFormsRespectTheCapacity) {
    baton::channel<int> line(2);
    EXPECT_FALSE(line.try_receive());
    EXPECT_FALSE(line.receive_until(std::chrono::system_clock::now() + 100us));
    EXPECT_TRUE(line.try_send(1));
    EXPECT_TRUE(line.send_until(2, support::steady_clock::now()));
    EXPECT_FALSE(line.try_send(3));
    EXPECT_FALSE(line.send_for(3, 100us));
    EXPECT_EQ(line.size(), line.capacity());
    EXPECT_EQ(line.try_receive(), 1);
    EXPECT_FALSE(baton::channel<int>(0).try_send(1));
}

struct brittle {
    static inline int moves_until_failure = -1;

    explicit brittle(int initial) : value(initial) {}
    // NOLINTNEXTLINE(performance-noexcept-move-constructor,bugprone-exception-escape)
    brittle(brittle&& other) : value(other.value) {
        if (moves_until_failure-- == 0)
            throw std::runtime_error("move");
    }

    int value;
};

TEST(Channels, MoveThatThrowsLosesNoItem) {
    for (int failing_move = 0; failing_move < 3; ++failing_move) {
        baton::run(support::one_in_order, [&] {
            baton::channel<brittle> line(1);
            line.send(brittle(1));
            const auto sender = baton::spawn([&] { line.send(brittle(2)); });
            baton::this_task::yield();
            brittle::moves_until_failure = failing_move;
            std::vector<int> values;
            while (values.size() < 2) {
                try {
                    values.push_back(line.receive()->value);
                } catch (const std::runtime_error&) {
                }
            }
            EXPECT_EQ(values, (std::vector{1, 2}));
        });
    }
}

}  // namespace
