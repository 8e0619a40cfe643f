// The tests' main: GoogleTest's, with a time limit on each test so that a hang is a failure.
#include <gtest/gtest.h>
#include <unistd.h>

#include <csignal>
#include <ctime>

namespace {

class time_limit : public testing::EmptyTestEventListener {
public:
    time_limit() {
        sigevent event{};
        event.sigev_notify = SIGEV_SIGNAL;
        event.sigev_signo = SIGABRT;
        timer_create(CLOCK_MONOTONIC, &event, &timer_);
    }

    void OnTestStart(const testing::TestInfo&) override { set(120); }
    void OnTestEnd(const testing::TestInfo&) override { set(0); }

private:
    void set(time_t seconds) {
        const itimerspec when{{0, 0}, {seconds, 0}};
        timer_settime(timer_, 0, &when, nullptr);
    }

    timer_t timer_{};
};

}  // namespace

int main(int argc, char** argv) {
    testing::InitGoogleTest(&argc, argv);
    testing::UnitTest::GetInstance()->listeners().Append(new time_limit);
    return RUN_ALL_TESTS();
}
