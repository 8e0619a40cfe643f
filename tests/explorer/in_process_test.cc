#include <baton/baton.h>
#include <baton/gtest.h>
#include <gtest/gtest-spi.h>

#include <cstdlib>
#include <filesystem>
#include <random>

#include "explore/search/schedule.h"
#include "support/runtime_test.h"

namespace {

namespace ex = baton::detail::explore;

constexpr baton::explore_options briefly{.runs = 100, .time_limit = 200s};

int sum_of_two(bool is_atomic) {
    baton::guarded<int> total;
    const auto add = [&] {
        const int seen = total.atomically([](int value) { return value; });
        total.atomically([&](int& value) { value = (is_atomic ? value : seen) + 1; });
    };
    baton::parallel_invoke(add, add);
    return total.atomically([](int value) { return value; });
}

// Schedules are saved in the working folder.
class Explore : public testing::Test {
protected:
    Explore() { std::filesystem::current_path(mkdtemp(folder.data())); }

    ~Explore() override {
        unsetenv("BATON_REPLAY");
        std::filesystem::current_path(before);
        std::filesystem::remove_all(folder);
    }

    const std::filesystem::path before = std::filesystem::current_path();
    std::string folder = testing::TempDir() + "baton-XXXXXX";
};

TEST_F(Explore, PassesACorrectBody) {
    baton::explore_test(briefly, [] { EXPECT_EQ(sum_of_two(true), 2); });
}

TEST_F(Explore, FailsTheTestWithTheCommandThatReplaysIt) {
    // The forks must report their own failures as usual.
    const auto body = [] {
        if (sum_of_two(false) != 2)
            std::abort();
    };
    EXPECT_NONFATAL_FAILURE(baton::explore_test(briefly, body),
                            " --gtest_filter=Explore.FailsTheTestWith");
}

TEST_F(Explore, CountsAFailedExpectationAsAFailedRun) {
    EXPECT_EXIT(
        {
            baton::explore_test(briefly, [] { EXPECT_EQ(sum_of_two(false), 2); });
            _exit(HasFailure() ? 3 : 0);
        },
        testing::ExitedWithCode(3), "");
}

TEST_F(Explore, ReplaysInThisProcessAndThenLetsGo) {
    int last_sum = 0;
    const auto attempt = [&] {
        return baton::explore(briefly, [&] {
            if ((last_sum = sum_of_two(false)) != 2)
                throw std::runtime_error("an update was lost");
        });
    };
    const baton::exploration found = attempt();
    ASSERT_FALSE(found.passed);
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "an update was lost", found.report);
    EXPECT_EQ(last_sum, 0);

    setenv("BATON_REPLAY", std::filesystem::directory_iterator(".")->path().c_str(), 1);
    EXPECT_THROW((void)attempt(), std::runtime_error);
    EXPECT_EQ(last_sum, 1);
    EXPECT_EQ(getpid(), gettid());
    EXPECT_EQ(baton::run([] { return sum_of_two(true); }), 2);
}

TEST_F(Explore, RefusesMisuse) {
    EXPECT_THROW((void)baton::explore({.runs = 0}, [] {}), std::invalid_argument);
    baton::run([] { EXPECT_THROW((void)baton::explore([] {}), std::logic_error); });
}

TEST(ScheduleFile, KeepsEveryByteAndSurvivesAnyDamage) {
    ex::schedule saved{"a b.cc:1", {5, 6}, "", {{1, 2, 3}, {UINT32_MAX, 0, UINT64_MAX}}, 7};
    for (int byte = 0; byte < 256; ++byte)
        saved.input += static_cast<char>(byte);
    const std::string text = ex::to_text(saved);
    EXPECT_EQ(ex::from_text(text).input, saved.input);
    EXPECT_EQ(ex::to_text(ex::from_text(text)), text);

    std::mt19937 random(1);
    int refused = 0;
    for (int round = 0; round < 5000; ++round) {
        std::string damaged =
            text.substr(0, round % 4 == 0 ? random() % text.size() + 1 : text.size());
        damaged[random() % damaged.size()] = "09 %\n-sZ"[random() % 8];
        try {
            const std::string again = ex::to_text(ex::from_text(damaged));
            ASSERT_EQ(ex::to_text(ex::from_text(again)), again);
        } catch (const std::runtime_error&) {
            ++refused;
        }
    }
    EXPECT_GT(refused, 1250);
}

}  // namespace
