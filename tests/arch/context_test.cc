#include <baton/arch/context.h>
#include <elf.h>
#include <link.h>
#include <unwind.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "support/runtime_test.h"

namespace {

struct two_sides {
    void* outer = nullptr;
    void* inner = nullptr;
    std::vector<std::uint64_t> stack = std::vector<std::uint64_t>(16384, 0x5a5a5a5a5a5a5a5a);
    std::uint64_t inner_sum = 0;
    int frames = 0;
    bool walk_ended = false;

    void start(void* (*entry)(void*)) {
        baton_context_start(&outer, stack.data() + stack.size(), entry, this);
    }
};

// Keeps more values alive across `pause` than any back end has callee-saved registers.
template <class Pause>
std::uint64_t churn(std::uint64_t seed, Pause pause) {
    std::array<std::uint64_t, 14> whole{};
    std::array<double, 14> real{};
    for (int round = 0; round < 50; ++round) {
#pragma GCC unroll 14
        for (std::size_t at = 0; at < whole.size(); ++at) {
            whole[at] = whole[at] * 31 + (seed += at);
            real[at] += static_cast<double>(whole[at] % 64);
        }
        pause(round);
    }
#pragma GCC unroll 14
    for (std::size_t at = 0; at < whole.size(); ++at)
        seed = seed * 7 + whole[at] + static_cast<std::uint64_t>(real[at]);
    return seed;
}

void cross(int round, void** from, void* to) {
    if (round % 2 == 0)
        baton_context_switch(from, to);
    else
        baton_context_jump(from, to);
}

TEST(Context, KeepsEachSidesRegisters) {
    two_sides sides;
    sides.start([](void* argument) {
        auto& both = *static_cast<two_sides*>(argument);
        both.inner_sum = churn(2, [&](int round) { cross(round, &both.inner, both.outer); });
        return both.outer;
    });
    const std::uint64_t outer_sum =
        churn(1, [&](int round) { cross(round, &sides.outer, sides.inner); });
    EXPECT_EQ(outer_sum, churn(1, [](int) {}));
    EXPECT_EQ(sides.inner_sum, churn(2, [](int) {}));
}

_Unwind_Reason_Code count_frame(_Unwind_Context*, void* frames) {
    return ++*static_cast<int*>(frames) < 64 ? _URC_NO_REASON : _URC_NORMAL_STOP;
}

TEST(Context, DwarfWalkStopsAtTheEntryOfAJunkFilledStack) {
    two_sides sides;
    sides.start([](void* argument) {
        auto& both = *static_cast<two_sides*>(argument);
        both.walk_ended = _Unwind_Backtrace(count_frame, &both.frames) == _URC_END_OF_STACK;
        return both.outer;
    });
    EXPECT_TRUE(sides.walk_ended);
    EXPECT_LE(sides.frames, 4);
}

// A call, because GCC for RISC-V gives a function that makes none only half a frame record.
[[gnu::noinline]] bool lies_within(const void* address, const void* low, const void* high) {
    return low <= address && address < high;
}

// Follows saved frame pointers. Returns the depth, or -1 if a link leaves [low, high).
[[gnu::noinline]] int walk_frame_pointers(const void* low, const void* high) {
#if defined(__riscv)
    constexpr int link = -2;
#else
    constexpr int link = 0;
#endif
    int depth = 0;
    for (auto* frame = static_cast<void**>(__builtin_frame_address(0)); frame; ++depth) {
        if (!lies_within(frame + link, low, high))
            return -1;
        frame = static_cast<void**>(frame[link]);
    }
    return depth;
}

TEST(Context, FramePointerWalkStopsAtTheEntryOfAJunkFilledStack) {
    two_sides sides;
    sides.start([](void* argument) {
        auto& both = *static_cast<two_sides*>(argument);
        both.frames = walk_frame_pointers(both.stack.data(), both.stack.data() + both.stack.size());
        return both.outer;
    });
    EXPECT_GE(sides.frames, 2);
    EXPECT_LE(sides.frames, 4);
}

[[gnu::noinline]] void fill_stack_with_junk() {
    std::array<volatile std::uint64_t, 4096> junk;
    for (auto& word : junk)
        word = 0x5a5a5a5a5a5a5a5a;
}

TEST(Context, WalksStopAtTheEntryOfATaskOnAReusedStack) {
    baton::run({.workers = 1}, [] {
        baton::spawn(fill_stack_with_junk).join();
        baton::spawn([] {
            int frames = 0;
            EXPECT_EQ(_Unwind_Backtrace(count_frame, &frames), _URC_END_OF_STACK);
            EXPECT_LT(frames, 12);
            const auto* here = static_cast<const char*>(__builtin_frame_address(0));
            EXPECT_GE(walk_frame_pointers(here - 4096, here + 4096), 2);
        }).join();
    });
}

TEST(Context, LeavesTheStackNotExecutable) {
    ElfW(Word) flags = PF_X;
    dl_iterate_phdr(
        [](dl_phdr_info* program, std::size_t, void* found) {
            for (int index = 0; index < program->dlpi_phnum; ++index) {
                if (program->dlpi_phdr[index].p_type == PT_GNU_STACK)
                    *static_cast<ElfW(Word)*>(found) = program->dlpi_phdr[index].p_flags;
            }
            return 1;
        },
        &flags);
    EXPECT_EQ(flags & PF_X, 0U);
}

}  // namespace
