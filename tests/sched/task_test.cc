#include <array>
#include <memory>
#include <stdexcept>
#include <string>
#include <system_error>

#include "support/runtime_test.h"

namespace {

using baton::spawn;
using support::yield_until;

RUNTIME_SUITE(Task);

RUNTIME_TEST(Task, JoinReturnsValuesMoveOnlyValuesAndReferences) {
    int target = 0;
    EXPECT_EQ(spawn([] { return 42; }).join(), 42);
    EXPECT_EQ(*spawn([] { return std::make_unique<int>(7); }).join(), 7);
    EXPECT_EQ(&spawn([&]() -> int& { return target; }).join(), &target);
}

RUNTIME_TEST(Task, ArgumentsAreCopiedAsAThreadsAre) {
    std::string text = "ab";
    auto joined = spawn([](const std::string& head,
                           std::unique_ptr<int> count) { return head + std::to_string(*count); },
                        text, std::make_unique<int>(3));
    text = "changed";
    EXPECT_EQ(joined.join(), "ab3");
    EXPECT_EQ(spawn({.name = "member"}, &std::string::size, std::ref(text)).join(), 7U);
}

RUNTIME_TEST(Task, LargeAndOverAlignedFramesAreKept) {
    struct alignas(256) block {
        std::array<int, 300> numbers{};
    } given;
    given.numbers.back() = 5;
    const block result = spawn([given] {
                             EXPECT_EQ(reinterpret_cast<std::uintptr_t>(&given) % 256, 0U);
                             return given;
                         }).join();
    EXPECT_EQ(result.numbers.back(), 5);
}

RUNTIME_TEST(Task, JoinRethrowsAndEmptiesTheHandle) {
    auto failing = spawn([]() -> int { throw std::runtime_error("no luck"); });
    EXPECT_ERROR(failing.join(), std::runtime_error, "no luck");
    EXPECT_FALSE(failing.joinable());
}

RUNTIME_TEST(Task, FunctionIsDestroyedBeforeJoinReturnsEvenIfItThrows) {
    const auto counted = std::make_shared<int>();
    spawn([counted] {}).join();
    EXPECT_THROW(spawn([counted] { throw 1; }).join(), int);
    EXPECT_EQ(counted.use_count(), 1);
}

RUNTIME_TEST(Task, DestructorAndAssignmentJoin) {
    int finished = 0;
    const auto slow = [&] {
        baton::this_task::sleep_for(1ms);
        ++finished;
    };
    {
        baton::task<void> handle = spawn(slow);
        handle = {};
        EXPECT_EQ(finished, 1);
        handle = spawn(slow);
    }
    EXPECT_EQ(finished, 2);
}

RUNTIME_TEST(Task, DetachRacingWithTheEndDestroysTheResultOnce) {
    const auto counted = std::make_shared<int>();
    for (unsigned round = 0; round < support::scaled(3000U); ++round) {
        auto racing = spawn({.worker = round % baton::worker_count()},
                            [copy = counted] { return std::shared_ptr(copy); });
        support::spin_for(round % 30 * 100ns);
        racing.detach();
    }
    yield_until([&] { return counted.use_count() == 1; });
    EXPECT_EQ(counted.use_count(), 1);
}

RUNTIME_TEST(Task, ResultOfADetachedTaskMayBlockInItsDestructor) {
    baton::latch destroyed(1);
    const auto slow_end = [](baton::latch* signal) {
        baton::this_task::sleep_for(100us);
        signal->count_down();
    };
    spawn([&] { return std::unique_ptr<baton::latch, decltype(slow_end)>(&destroyed); }).detach();
    destroyed.wait();
    EXPECT_TRUE(destroyed.try_wait());
}

RUNTIME_TEST(Task, HasItsName) {
    const auto own_name = [] { return std::string(baton::this_task::name()); };
    EXPECT_EQ(own_name(), "main");
    EXPECT_EQ(spawn({.name = "Courier %s"}, own_name).join(), "Courier %s");
    EXPECT_EQ(spawn(own_name).join(), "");
}

RUNTIME_TEST(Task, PinnedTaskStaysOnItsWorkerWhoeverWakesIt) {
    const unsigned workers = baton::worker_count();
    baton::barrier meeting(workers + 1);
    std::vector<baton::task<void>> pinned;
    for (unsigned index = 0; index < workers; ++index) {
        pinned.push_back(spawn({.worker = index}, [&, index] {
            for (int round = 0; round < 200; ++round) {
                meeting.arrive_and_wait();
                EXPECT_EQ(baton::this_task::worker(), index);
                spawn([] {}).join();
                baton::this_task::yield();
                EXPECT_EQ(baton::this_task::worker(), index);
            }
        }));
    }
    const support::plain_thread outsider([&] {
        EXPECT_EQ(baton::this_task::worker(), std::nullopt);
        for (int round = 0; round < 200; ++round)
            meeting.arrive_and_wait();
    });
}

RUNTIME_TEST(Task, PinToAMissingWorkerIsRefused) {
    const auto refused = [] {
        EXPECT_ERROR((void)spawn({.worker = 8}, [] {}), std::invalid_argument, "to worker 8");
    };
    refused();
    const support::plain_thread outsider(refused);
}

RUNTIME_TEST(Task, FunctionWhoseCopyThrowsLeavesNoTask) {
    struct uncopyable {
        uncopyable() = default;
        uncopyable(const uncopyable&) { throw std::runtime_error("no copies"); }
        void operator()() const {}
    } const function;
    EXPECT_ERROR((void)spawn({.name = "never"}, function), std::runtime_error, "no copies");
}

RUNTIME_TEST(Task, JoinOfNothingOrOfOneselfIsRefused) {
    baton::task<void> handle;
    EXPECT_ERROR(handle.join(), std::system_error, "is empty");
    EXPECT_ERROR(handle.detach(), std::system_error, "is empty");
    baton::latch assigned(1);
    baton::latch tried(1);
    handle = spawn([&] {
        assigned.wait();
        EXPECT_ERROR(handle.join(), std::system_error, "cannot join itself");
        tried.count_down();
    });
    assigned.count_down();
    tried.wait();
    handle.join();
}

RUNTIME_TEST(Task, PlainThreadsSpawnAndJoin) {
    constexpr int rounds = support::scaled(300);
    std::atomic<long> sum = 0;
    {
        const support::crowd all(12, [&](int) {
            for (int round = 1; round <= rounds; ++round)
                sum += spawn([round] { return round; }).join();
        });
    }
    EXPECT_EQ(sum, 12 * rounds * (rounds + 1) / 2);
}

void throw_in_a_detached_task(bool after_its_end) {
    baton::run(support::one_in_order, [&] {
        auto failing = spawn({.name = "Courier"}, [] { throw std::runtime_error("lost parcel"); });
        if (after_its_end)
            baton::this_task::yield();
        failing.detach();
    });
}

TEST(TaskErrors, ExceptionFromADetachedTaskEndsTheProgramWithItsStory) {
    const char* story =
        "task \"Courier\" was detached, and ended with an exception: lost parcel\n"
        "  spawned at .*task_test.cc:[0-9]+";
    EXPECT_DEATH(throw_in_a_detached_task(false), story);
    EXPECT_DEATH(throw_in_a_detached_task(true), story);
}

TEST(TaskErrors, ExceptionThatTheDestructorJoinsIsReported) {
    testing::internal::CaptureStderr();
    baton::run([] { const auto ignored = spawn([] { throw std::runtime_error("unseen"); }); });
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "an exception that nobody received: unseen",
                        testing::internal::GetCapturedStderr());
}

}  // namespace
