// The fixture that runs a test as the main task, with 1, 2 and 8 workers, and its small helpers.
// run() returns only when every task has ended, so a leaked task fails the test's time limit.
#pragma once

#include <baton/baton.h>
#include <gtest/gtest.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <thread>
#include <vector>

#include "support/sanitized.h"

using namespace std::chrono_literals;

// Declares a suite once, in the file that has its RUNTIME_TESTs.
// NOLINTBEGIN(bugprone-macro-parentheses): a class name cannot have them
#define RUNTIME_SUITE(suite)                                                              \
    class suite : public testing::TestWithParam<unsigned> {};                             \
    INSTANTIATE_TEST_SUITE_P(Workers, suite, testing::ValuesIn(support::worker_counts()), \
                             testing::PrintToStringParamName())
// NOLINTEND(bugprone-macro-parentheses)

#define RUNTIME_TEST(suite, name)                                   \
    void suite##_##name##_body();                                   \
    TEST_P(suite, name) {                                           \
        baton::run({.workers = GetParam()}, suite##_##name##_body); \
    }                                                               \
    void suite##_##name##_body()

namespace support {

using std::chrono::steady_clock;

// Tasks then switch only in Baton calls, so their order is exact.
inline constexpr baton::run_options one_in_order{
    .workers = 1, .time_slice = 0ms, .spare_threads = 0};

template <class Condition>
void yield_until(Condition holds) {
    while (!holds()) {
        baton::this_task::yield();
        // With more workers than processors, the one that we wait for may need ours.
        std::this_thread::yield();
    }
}

// Keeps its worker.
inline void spin_for(steady_clock::duration length) {
    const auto end = steady_clock::now() + length;
    while (steady_clock::now() < end) {
    }
}

// A plain thread that a task can join without keeping its worker.
class plain_thread {
public:
    explicit plain_thread(std::function<void()> body)
        : thread_([this, body = std::move(body)] {
              body();
              done_.count_down();
          }) {}

    ~plain_thread() {
        done_.wait();
        thread_.join();
    }

private:
    baton::latch done_{1};
    std::thread thread_;
};

// Tasks and plain threads, joined at the end of the scope.
class crowd {
public:
    crowd() = default;

    // Runs body(0) to body(size - 1).
    crowd(int size, const std::function<void(int)>& body) {
        for (int index = 0; index < size; ++index)
            add([=] { body(index); });
    }

    // Every fourth member is a plain thread. Half of the tasks are pinned, spread over the workers,
    // since short tasks would otherwise stay together and never race.
    void add(std::function<void()> body) {
        const unsigned index = members_++;
        if (index % 4 == 3)
            threads_.push_back(std::make_unique<plain_thread>(std::move(body)));
        else if (index % 4 == 2)
            tasks_.push_back(baton::spawn(std::move(body)));
        else
            tasks_.push_back(
                baton::spawn({.worker = pins_++ % baton::worker_count()}, std::move(body)));
    }

private:
    unsigned members_ = 0;
    unsigned pins_ = 0;
    std::vector<baton::task<void>> tasks_;
    std::vector<std::unique_ptr<plain_thread>> threads_;
};

// The message of the Error that `body` throws.
template <class Error, class Body>
std::string message_of(Body body) {
    try {
        body();
    } catch (const Error& error) {
        return error.what();
    }
    return "(nothing was thrown)";
}

}  // namespace support

#define EXPECT_ERROR(statement, type, part) \
    EXPECT_PRED_FORMAT2(testing::IsSubstring, part, support::message_of<type>([&] { statement; }))
