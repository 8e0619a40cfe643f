#include <deque>
#include <stdexcept>
#include <string>
#include <system_error>

#include "support/parked.h"
#include "support/runtime_test.h"

namespace {

using baton::guarded;

constexpr auto copy = [](const auto& value) { return value; };

RUNTIME_SUITE(Guarded);

RUNTIME_TEST(Guarded, BoundedBufferNeedsNoSignalAndLosesNothingToTimeouts) {
    guarded<std::deque<int>> buffer;
    std::atomic<long> sum = 0;
    const auto has_room = [](const auto& items) { return items.size() < 2; };
    const auto has_item = [](const auto& items) { return !items.empty(); };
    const auto take = [&](auto& items) {
        ASSERT_FALSE(items.empty());
        sum += items.front();
        items.pop_front();
    };
    {
        const support::crowd all(8, [&](int party) {
            for (int item = 1; item <= 400;) {
                if (party < 4)
                    buffer.await(has_room, [&](auto& items) { items.push_back(item++); });
                else
                    item += buffer.await_for(party % 2 == 0 ? 10us : 1h, has_item, take) ? 1 : 0;
            }
        });
    }
    EXPECT_EQ(sum, 4 * 400 * 401 / 2);
}

TEST(GuardedValues, EnabledWaitersGoInOrderAheadOfNewcomersAndOthersSleepOn) {
    baton::run(support::one_in_order, [] {
        guarded<std::string> log;
        const support::parked_watch parked(support::wait_kind::predicate);
        const auto after = [&](char wanted, char own) {
            auto waiter = baton::spawn([&log, wanted, own] {
                log.await([=](const std::string& text) { return text.find(wanted) != text.npos; },
                          [=](std::string& text) { text += own; });
            });
            baton::this_task::yield();
            return waiter;
        };
        const std::array waiters = {after('c', 'd'), after('a', 'b'), after('a', 'c')};
        log.atomically([](std::string&) {});
        baton::this_task::yield();
        EXPECT_EQ(parked.count(), 3);
        log.atomically([](std::string& text) { text += 'a'; });
        EXPECT_EQ(log.atomically(copy), "abcd");
    });
}

RUNTIME_TEST(Guarded, ExceptionsReachTheirOwnTaskAndFreeTheRegion) {
    guarded<int> value(0);
    const support::parked_watch parked(support::wait_kind::predicate);
    auto waiter = baton::spawn([&] {
        value.await(
            [](int now) { return now == 0 ? false : throw std::runtime_error("predicate"); }, copy);
    });
    parked.wait_for(1);
    const auto set_and_fail = [](int& now) {
        now = 1;
        throw std::runtime_error("body");
    };
    EXPECT_ERROR(value.atomically(set_and_fail), std::runtime_error, "body");
    EXPECT_ERROR(waiter.join(), std::runtime_error, "predicate");
    EXPECT_ERROR(value.atomically([&](int&) { value.atomically(copy); }), std::system_error,
                 "inside its own region");
    EXPECT_FALSE(value.await_for(
        100us, [](int now) { return now == 2; }, copy));
    EXPECT_EQ(value.atomically(copy), 1);
}

RUNTIME_TEST(Guarded, TimeoutAlsoCoversTheWaitToEnter) {
    guarded<int> value(0);
    const auto always = [](int) { return true; };
    value.atomically([&](int&) {
        EXPECT_FALSE(baton::spawn([&] { return value.await_for(1ms, always, copy); }).join());
    });
    EXPECT_TRUE(value.await_for(0ms, always, copy));
}

}  // namespace
