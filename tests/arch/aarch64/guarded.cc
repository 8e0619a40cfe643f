#include "guarded.h"

#include <baton/arch/context.h>

#include <array>

namespace guarded {
namespace {

// Through pointers, so that each call needs the function's landing pad.
auto* volatile start_context = baton_context_start;
auto* volatile switch_context = baton_context_switch;
auto* volatile jump_context = baton_context_jump;

alignas(16) std::array<char, 256 << 10> stack;
void* outer;
void* inner;
int rounds_each;
int caught;

struct switch_on_exit {
    void*& own;
    void*& other;
    ~switch_on_exit() { jump_context(&own, other); }
};

[[gnu::noinline]] void throw_across_switches(void*& own, void*& other) {
    const switch_on_exit on_the_way_out{own, other};
    switch_context(&own, other);
    throw 1;
}

void play(void*& own, void*& other) {
    for (int round = 0; round < rounds_each; ++round) {
        try {
            throw_across_switches(own, other);
        } catch (int thrown) {
            caught += thrown;
        }
    }
}

void* play_inner(void*) {
    play(inner, outer);
    return outer;
}

void* remember_return_address(void* found) {
    constexpr int place_in_context = 19;
    *static_cast<std::uint64_t*>(found) = static_cast<std::uint64_t*>(outer)[place_in_context];
    return outer;
}

}  // namespace

int switch_and_throw(int rounds) {
    rounds_each = rounds;
    caught = 0;
    start_context(&outer, stack.data() + stack.size(), play_inner, nullptr);
    play(outer, inner);
    return caught;
}

void miss_a_landing_pad() {
    const std::uintptr_t past_the_pads = reinterpret_cast<std::uintptr_t>(start_context) + 8;
    reinterpret_cast<decltype(&baton_context_start)>(past_the_pads)(
        &outer, stack.data() + stack.size(), [](void*) { return outer; }, nullptr);
}

std::uint64_t saved_return_address(std::size_t depth) {
    static_cast<volatile char*>(__builtin_alloca(16 * depth + 1))[0] = 0;
    std::uint64_t found = 0;
    start_context(&outer, stack.data() + stack.size(), remember_return_address, &found);
    return found;
}

}  // namespace guarded
