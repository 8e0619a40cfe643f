#include <baton/io.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "support/runtime_test.h"
#include "support/system.h"

namespace {

RUNTIME_SUITE(Fork);

int status_of_child(const std::function<void()>& body) {
    const pid_t child = fork();
    if (child == 0) {
        body();
        _exit(0);
    }
    int status = -1;
    EXPECT_EQ(waitpid(child, &status, 0), child);
    return status;
}

void start_programs_in_every_way() {
    EXPECT_EQ(WEXITSTATUS(status_of_child([] { execl("/bin/sh", "sh", "-c", "exit 4", nullptr); })),
              4);
    EXPECT_EQ(WEXITSTATUS(std::system("exit 5")), 5);
    FILE* output = popen("echo hello", "r");
    ASSERT_NE(output, nullptr);
    std::array<char, 16> line{};
    EXPECT_STREQ(std::fgets(line.data(), line.size(), output), "hello\n");
    EXPECT_EQ(pclose(output), 0);
}

RUNTIME_TEST(Fork, ChildMayStopATokenThatATaskHasUsed) {
    std::array<int, 2> ends{};
    ASSERT_EQ(pipe(ends.data()), 0);
    const baton::io::file in(ends[0]);
    const baton::io::file out(ends[1]);
    const std::stop_source source;
    char byte = 0;
    EXPECT_EQ(in.read(&byte, 1, {100us, source.get_token()}).error(), std::errc::timed_out);
    EXPECT_EQ(status_of_child([&] { source.request_stop(); }), 0);
}

TEST_P(Fork, ExecSystemAndPopenWorkUnderLoad) {
    SKIP_IF_FORK_KEEPS_LOCKS();
    baton::run({.workers = GetParam(), .time_slice = 100us}, [] {
        std::atomic<bool> done = false;
        const support::crowd load(3, [&](int index) {
            while (!done) {
                const std::vector<char> block(5000);
                if (index == 0)
                    baton::spawn([] {}).join();
            }
        });
        {
            const support::crowd starters(4, [](int) {
                for (int round = 0; round < 2; ++round)
                    start_programs_in_every_way();
            });
        }
        done = true;
    });
}

RUNTIME_TEST(Fork, ChildThatUsesTheRuntimeFailsAtOnce) {
    SKIP_IF_FORK_KEEPS_LOCKS();
    const std::vector<std::function<void()>> uses = {
        [] { baton::spawn([] {}).join(); },
        [] { baton::this_task::sleep_for(1h); },
        [] { baton::semaphore(0).acquire(); },
    };
    const auto try_each = [&] {
        for (const auto& use : uses) {
            testing::internal::CaptureStderr();
            const int status = status_of_child(use);
            EXPECT_PRED_FORMAT2(testing::IsSubstring, "was forked while a runtime was running",
                                testing::internal::GetCapturedStderr());
            EXPECT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
        }
    };
    try_each();
    std::thread(try_each).join();
}

TEST(Forks, ChildMayUseBatonIfNoRuntimeWasRunning) {
    baton::run([] {});
    EXPECT_EQ(WEXITSTATUS(status_of_child([] { _exit(baton::run([] { return 6; })); })), 6);
}

}  // namespace
