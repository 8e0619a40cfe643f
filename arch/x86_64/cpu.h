// The x86-64 side of arch/cpu.h.
#pragma once

#include <cstddef>
#include <cstdint>

namespace baton::detail::arch {

inline constexpr std::size_t cache_line = 64;

inline void spin_hint() noexcept {
    asm volatile("pause");
}

inline std::uint64_t cycles() noexcept {
    std::uint32_t low;
    std::uint32_t high;
    asm volatile("rdtsc" : "=a"(low), "=d"(high));
    return std::uint64_t{high} << 32 | low;
}

inline void* thread_slot() noexcept {
    void* value;
    asm volatile("movq baton_thread_slot@gottpoff(%%rip), %0\n\tmovq %%fs:(%0), %0" : "=r"(value));
    return value;
}

inline void set_thread_slot(void* value) noexcept {
    std::uintptr_t offset;
    asm volatile("movq baton_thread_slot@gottpoff(%%rip), %0\n\tmovq %1, %%fs:(%0)"
                 : "=&r"(offset)
                 : "r"(value)
                 : "memory");
}

struct float_state {
    std::uint32_t sse;
    std::uint16_t x87;
};

inline void save_float_state(float_state& state) noexcept {
    asm volatile("stmxcsr %0\n\tfnstcw %1" : "=m"(state.sse), "=m"(state.x87));
}

// Loading what is there already costs less than finding that out.
inline void restore_float_state(const float_state& state) noexcept {
    asm volatile("ldmxcsr %0\n\tfldcw %1" : : "m"(state.sse), "m"(state.x87));
}

// The rotations add up to nothing, and so mark the exchange that follows them.
inline std::uintptr_t valgrind_call(const std::uintptr_t* words) noexcept {
    std::uintptr_t result = 0;
    asm volatile(
        "rolq $3, %%rdi\n\trolq $13, %%rdi\n\trolq $61, %%rdi\n\trolq $51, %%rdi\n\t"
        "xchgq %%rbx, %%rbx"
        : "+d"(result)
        : "a"(words)
        : "cc", "memory");
    return result;
}

#define BATON_HAS_DORMANT_JUMPS

struct jump_site {
    static constexpr std::uint8_t armed = 0xe9;

    std::uint8_t* code() const noexcept {
        return reinterpret_cast<std::uint8_t*>(reinterpret_cast<std::intptr_t>(this) + offset);
    }

    std::int32_t offset;
    std::uint32_t tags;
};

// `test $distance, %eax` and `jmp distance` differ only in their first byte. So a thread that runs
// while it changes sees one or the other. The section's flags keep an entry with its function, and
// from a linker's garbage collection.
template <std::uint32_t Tags>
[[gnu::always_inline]] inline bool dormant_jump() noexcept {
    asm inline goto(
        "1: .byte 0xa9\n\t.long %l[armed] - 1b - 5\n\t"
        ".pushsection baton_jumps, \"aR?\", @progbits\n\t.balign 4\n\t.long 1b - ., "
        "%c0\n\t.popsection"
        :
        : "i"(Tags)
        : "cc"
        : armed);
    return false;
armed:
#ifndef __clang__
    __attribute__((cold));
#endif
    return true;
}

inline const void* thread_local_table() noexcept {
    const void* table;
    asm volatile("movq %%fs:8, %0" : "=r"(table));
    return table;
}

}  // namespace baton::detail::arch
