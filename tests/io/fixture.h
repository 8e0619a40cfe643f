// Runs each test on both back ends, with 1, 2 and 8 workers, in a task and on a plain thread.
//
// A single worker gets no spare thread, so there a call that blocks its thread hangs the test.
#pragma once

#include <baton/io.h>

#include <stop_token>
#include <string>

#include "support/runtime_test.h"
#include "support/system.h"

namespace io = baton::io;

namespace io_test {

struct setting {
    bool ring;
    unsigned workers;
    bool in_task;

    const char* backend() const { return ring ? "io_uring" : "epoll"; }
};

void PrintTo(const setting& shown, std::ostream* out);

std::vector<setting> all_settings();
std::vector<setting> task_settings();

// Asks the kernel, so that a library that falls back without cause fails the tests.
bool ring_is_available();

enum class spares { none_for_one_worker, none, plenty };

class fixture : public testing::TestWithParam<setting> {
protected:
    void SetUp() override;

    // In a task, `body` is pinned to worker 0.
    static void run(const std::function<void()>& body, spares threads = spares::none_for_one_worker,
                    std::optional<std::chrono::nanoseconds> time_slice = {});
};

// Runs `action` in a task once the caller, which is a test's body, has begun to wait.
[[nodiscard]] baton::task<void> once_waiting(std::function<void()> action);

// Returns when the tasks that were ready on the caller's worker have had a turn, and the kernel has
// their requests.
void let_others_wait();

// Zero is no error.
std::error_code error_numbered(int number);

// Bytes in which a loss, a repeat or a change of order shows.
std::string pattern(std::size_t size);

// Reads up to `size` bytes, and fewer only at the end of the data.
std::string read_text(int fd, std::size_t size);

}  // namespace io_test

// NOLINTBEGIN(bugprone-macro-parentheses): a class name cannot have them
#define IO_SUITE(suite, settings)                                             \
    class suite : public io_test::fixture {};                                 \
    INSTANTIATE_TEST_SUITE_P(On, suite, testing::ValuesIn(io_test::settings), \
                             testing::PrintToStringParamName())
// NOLINTEND(bugprone-macro-parentheses)

// The arguments after the name are those of fixture::run().
#define IO_TEST(suite, name, ...)                              \
    void suite##_##name##_body();                              \
    TEST_P(suite, name) {                                      \
        run(suite##_##name##_body __VA_OPT__(, ) __VA_ARGS__); \
    }                                                          \
    void suite##_##name##_body()

#define EXPECT_FAILS(call, number) EXPECT_EQ((call).error(), io_test::error_numbered(number))
#define EXPECT_WORKS(call) EXPECT_EQ((call).error(), std::error_code())
