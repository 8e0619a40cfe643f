#include <memory>
#include <stdexcept>
#include <string>

#include "support/runtime_test.h"

namespace {

using baton::coroutine;
using baton::this_coroutine::suspend;

RUNTIME_SUITE(Coroutine);

void walk(int low, int high, int& visited) {
    if (low == high)
        return;
    const int middle = (low + high) / 2;
    walk(low, middle, visited);
    visited = middle;
    suspend();
    walk(middle + 1, high, visited);
}

TEST(Coroutines, SuspendFromAnyDepthWithoutARuntime) {
    int visited = -1;
    coroutine walker([&] { walk(0, 100, visited); });
    EXPECT_EQ(visited, -1);
    for (int expected = 0; expected < 100; ++expected) {
        walker.resume();
        EXPECT_EQ(visited, expected);
        EXPECT_FALSE(walker.done());
    }
    walker.resume();
    EXPECT_TRUE(walker.done());
}

RUNTIME_TEST(Coroutine, SuspendGoesBackToTheInnermostResumer) {
    std::string log;
    coroutine outer([&] {
        coroutine inner([&] {
            log += 'a';
            suspend();
            log += 'd';
        });
        inner.resume();
        log += 'b';
        suspend();
        inner.resume();
        log += 'e';
    });
    outer.resume();
    log += 'c';
    outer.resume();
    EXPECT_EQ(log, "abcde");
}

RUNTIME_TEST(Coroutine, CanBlockAndPassBetweenTasksAndThreads) {
    int steps = 0;
    coroutine shared([&] {
        for (;; suspend()) {
            baton::this_task::yield();
            steps += baton::spawn([] { return 1; }).join();
        }
    });
    baton::mutex turn;
    {
        const support::crowd all(8, [&](int) {
            for (int round = 0; round < 100; ++round) {
                const std::lock_guard hold(turn);
                shared.resume();
            }
        });
    }
    EXPECT_EQ(steps, 800);
}

RUNTIME_TEST(Coroutine, ExceptionGoesToTheResumer) {
    coroutine failing([] {
        suspend();
        throw std::runtime_error("inner");
    });
    failing.resume();
    EXPECT_ERROR(failing.resume(), std::runtime_error, "inner");
    EXPECT_TRUE(failing.done());
}

RUNTIME_TEST(Coroutine, HasItsOwnExceptionState) {
    coroutine handler([] {
        EXPECT_FALSE(std::current_exception());
        try {
            throw 1;
        } catch (int) {
            suspend();
            throw;
        }
    });
    try {
        throw 2.0;
    } catch (double) {
        handler.resume();
        EXPECT_THROW(throw, double);
    }
    EXPECT_FALSE(std::current_exception());
    EXPECT_THROW(handler.resume(), int);
}

RUNTIME_TEST(Coroutine, DestructionUnwindsItsStack) {
    const auto counted = std::make_shared<int>();
    {
        const coroutine never_started([counted] { ADD_FAILURE(); });
        coroutine suspended([&] {
            const auto on_its_stack = std::shared_ptr(counted);
            try {
                suspend();
            } catch (const std::exception&) {
            }
            ADD_FAILURE();
        });
        suspended.resume();
        EXPECT_EQ(counted.use_count(), 3);
    }
    EXPECT_EQ(counted.use_count(), 1);
}

RUNTIME_TEST(Coroutine, MisuseIsRefused) {
    EXPECT_ERROR(suspend(), std::logic_error, "outside a coroutine");
    coroutine self;
    EXPECT_ERROR(self.resume(), std::logic_error, "is done");
    self = coroutine([&] { EXPECT_ERROR(self.resume(), std::logic_error, "is running"); });
    self.resume();
    EXPECT_ERROR(self.resume(), std::logic_error, "is done");
}

void swallow_the_unwinding() {
    coroutine stubborn([] {
        for (;;) {
            try {
                suspend();
            } catch (...) {
            }
        }
    });
    stubborn.resume();
}

TEST(Coroutines, ThatRefuseToUnwindAreReported) {
    EXPECT_DEATH(swallow_the_unwinding(), "suspended while it was being destroyed");
}

}  // namespace
