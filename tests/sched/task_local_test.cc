#include <memory>
#include <string>

#include "support/runtime_test.h"

namespace {

RUNTIME_SUITE(TaskLocal);

RUNTIME_TEST(TaskLocal, EachTaskAndThreadHasItsOwnValue) {
    const baton::task_local<int> count(10);
    const baton::task_local<std::string> text;
    const support::crowd all(12, [&](int index) {
        for (int round = 0; round < index; ++round) {
            ++*count;
            text->push_back('x');
            baton::this_task::yield();
        }
        EXPECT_EQ(*count, 10 + index);
        EXPECT_EQ(std::ssize(*text), index);
    });
}

RUNTIME_TEST(TaskLocal, ValuesEndNewestFirstBeforeJoinReturns) {
    struct noisy {
        std::string* log = nullptr;
        char letter = 0;
        ~noisy() {
            baton::this_task::yield();
            *log += letter;
        }
    };
    const baton::task_local<noisy> first;
    const baton::task_local<noisy> second;
    std::string log;
    const auto use_both = [&] {
        second->log = &log;
        second->letter = 'b';
        first->log = &log;
        first->letter = 'a';
    };
    baton::spawn(use_both).join();
    EXPECT_EQ(log, "ab");
    std::thread(use_both).join();
    EXPECT_EQ(log, "abab");
}

RUNTIME_TEST(TaskLocal, NewVariableOrNewTaskStartsAfresh) {
    for (int round = 0; round < 3; ++round) {
        const baton::task_local<int> value;
        EXPECT_EQ((*value)++, 0);
        EXPECT_EQ(baton::spawn([&] { return (*value)++; }).join(), 0);
        EXPECT_EQ(baton::spawn([&] { return (*value)++; }).join(), 0);
    }
}

struct flushes_itself {
    ~flushes_itself();
    int* flushes = nullptr;
};

const baton::task_local<flushes_itself> own_log;

flushes_itself::~flushes_itself() {
    ++*own_log->flushes;
}

RUNTIME_TEST(TaskLocal, DestructorFindsItsOwnValue) {
    int flushes = 0;
    baton::spawn([&] { own_log->flushes = &flushes; }).join();
    EXPECT_EQ(flushes, 1);
}

}  // namespace
