#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <system_error>

#include "support/parked.h"
#include "support/runtime_test.h"
#include "support/system.h"

namespace {

template <std::size_t FrameSize>
[[gnu::noinline]] int descend(
    std::size_t frames, void (*at_each)() = [] {}) {
    std::array<volatile char, FrameSize> frame;
    frame[0] = 1;
    at_each();
    return frames == 0 ? 0 : descend<FrameSize>(frames - 1, at_each) + frame[0];
}

RUNTIME_SUITE(Stack);

RUNTIME_TEST(Stack, HasTheSizeThatWasAskedFor) {
    for (int round = 0; round < 3; ++round) {
        auto large = baton::spawn({.stack_size = 8 << 20}, [] { return descend<4096>(1800); });
        auto usual = baton::spawn([] { return descend<4096>(55); });
        auto tiny = baton::spawn({.stack_size = 1}, [] { return descend<1024>(8); });
        baton::this_task::yield();
        EXPECT_EQ(large.join() + usual.join() + tiny.join(), 1800 + 55 + 8);
    }
}

RUNTIME_TEST(Stack, ThatCannotBeHadIsSpawnsErrorAndTheRuntimeGoesOn) {
    SKIP_IF_SANITIZED("a sanitizer cannot go on without address space");
    SKIP_IF_EMULATED("qemu keeps a record for each page of a 64 TiB mapping");
    const auto refused = [] {
        // The first may fit in a large address space, but these cannot all.
        std::vector<baton::task<void>> greedy;
        baton::latch go(1);
        EXPECT_ERROR(
            for (;;) greedy.push_back(baton::spawn({.stack_size = SIZE_MAX}, [&] { go.wait(); })),
            std::system_error, "no memory for a 64 TiB stack");
        go.count_down();
        greedy.clear();
        EXPECT_EQ(baton::spawn([] { return 1; }).join(), 1);
    };
    refused();
    const support::plain_thread outsider(refused);
}

TEST_P(Stack, HundredThousandTasksParkOrTheErrorNamesTheSetting) {
    SKIP_IF_SANITIZED("the memory would be the sanitizer's");
    SKIP_IF_EMULATED("qemu's own allocator crashes once the mappings have run out");
    EXPECT_IN_CHILD(baton::run({.workers = GetParam()}, [] {
        baton::latch go(1);
        const support::parked_watch parked(support::wait_kind::latch);
        std::vector<baton::task<void>> tasks;
        tasks.reserve(100'000);
        const auto kib_in_use = [] {
            return support::process_status("VmRSS") + support::process_status("VmPTE");
        };
        const long before = kib_in_use();
        try {
            while (tasks.size() < 100'000)
                tasks.push_back(baton::spawn([&] { go.wait(); }));
            parked.wait_for(100'000);
            // A page of stack, its page tables and its record.
            EXPECT_LT(kib_in_use() - before, 100'000 * (sysconf(_SC_PAGESIZE) / 1024 + 1));
        } catch (const std::system_error& error) {
            EXPECT_PRED_FORMAT2(testing::IsSubstring, "vm.max_map_count", error.what());
        }
        go.count_down();
    }));
}

void run_named(std::size_t stack_size, unsigned workers, void (*body)()) {
    baton::run({.workers = workers}, [&] {
        const auto partner = baton::spawn([] {
            for (;;)
                baton::this_task::yield();
        });
        baton::spawn({.name = "Courier", .stack_size = stack_size}, body).join();
        _exit(0);
    });
}

TEST_P(Stack, OverflowNamesTheTaskAndItsSize) {
    EXPECT_EXIT(run_named(0, GetParam(), [] { descend<256>(SIZE_MAX); }),
                testing::KilledBySignal(SIGSEGV),
                "baton: task \"Courier\" overflowed its 256 KiB stack\n"
                "  spawned at .*stack_test.cc:[0-9]+\n  give it more");
}

TEST(Overflow, ByAFrameLargerThanTheGuardIsCaught) {
#if defined(__riscv) && (defined(__clang__) ? __clang_major__ < 20 : __GNUC__ < 15)
    GTEST_SKIP() << "this compiler has no stack probes for RISC-V";
#endif
    EXPECT_DEATH(run_named(64 << 10, 1, [] { descend<1 << 20>(1); }),
                 "overflowed its 64 KiB stack");
}

TEST(Overflow, InsideTheRuntimeIsStillTheTasks) {
    SKIP_IF_SANITIZED("the overflow would be inside the sanitizer");
    for (const auto body : {+[] { descend<8>(SIZE_MAX, baton::this_task::yield); },
                            +[] { descend<24>(SIZE_MAX, baton::this_task::yield); }})
        EXPECT_DEATH(run_named(64 << 10, 1, body), "task \"Courier\" overflowed its 64 KiB stack");
}

TEST(Overflow, OfACoroutineOnAPlainThreadIsExplained) {
    EXPECT_DEATH(
        baton::coroutine({.stack_size = 64 << 10}, [] { descend<256>(SIZE_MAX); }).resume(),
        "a coroutine of a plain thread overflowed its 64 KiB stack\n  made at .*stack_test");
}

void touch_forbidden_page() {
    *static_cast<volatile char*>(mmap(nullptr, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) =
        1;
}

TEST(Overflow, OtherFaultIsNotCalledOne) {
    SKIP_IF_SANITIZED("a sanitizer reports the fault itself");
    EXPECT_EXIT(run_named(0, 1, touch_forbidden_page), testing::KilledBySignal(SIGSEGV),
                "^baton: task \"Courier\" crashed with SIGSEGV");
}

TEST(Overflow, OtherFaultReachesTheProgramsEarlierHandler) {
    const auto with_own_handler = [] {
        std::signal(SIGSEGV, [](int) { _exit(9); });
        run_named(0, 1, touch_forbidden_page);
    };
    EXPECT_EXIT(with_own_handler(), testing::ExitedWithCode(9), "");
}

}  // namespace
