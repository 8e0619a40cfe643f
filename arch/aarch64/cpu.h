// The AArch64 side of arch/cpu.h.
#pragma once

#include <cstddef>
#include <cstdint>

namespace baton::detail::arch {

inline constexpr std::size_t cache_line = 64;

// `yield` takes no time on a core with one hardware thread, so a counted wait would end at once.
inline void spin_hint() noexcept {
    asm volatile("isb");
}

// The generic timer. The true cycle counter is closed to programs unless perf opens it.
inline std::uint64_t cycles() noexcept {
    std::uint64_t count;
    asm volatile("mrs %0, cntvct_el0" : "=r"(count));
    return count;
}

inline void** thread_slot_address() noexcept {
    void** address;
    std::uintptr_t offset;
    asm volatile(
        "adrp %1, :gottprel:baton_thread_slot\n\t"
        "ldr %1, [%1, #:gottprel_lo12:baton_thread_slot]\n\t"
        "mrs %0, tpidr_el0\n\t"
        "add %0, %0, %1"
        : "=r"(address), "=r"(offset));
    return address;
}

inline void* thread_slot() noexcept {
    void* value;
    asm volatile("ldr %0, [%1]" : "=r"(value) : "r"(thread_slot_address()));
    return value;
}

inline void set_thread_slot(void* value) noexcept {
    asm volatile("str %0, [%1]" : : "r"(value), "r"(thread_slot_address()) : "memory");
}

// FPCR. The exception flags are in FPSR, which the procedure call standard lets any call change.
using float_state = std::uint64_t;

inline void save_float_state(float_state& state) noexcept {
    asm volatile("mrs %0, fpcr" : "=r"(state));
}

// A write may drain the pipeline, and is seldom needed.
inline void restore_float_state(const float_state& state) noexcept {
    float_state present;
    save_float_state(present);
    if (present != state)
        asm volatile("msr fpcr, %0" : : "r"(state));
}

// The rotations add up to nothing, and so mark the instruction that follows them.
inline std::uintptr_t valgrind_call(const std::uintptr_t* words) noexcept {
    std::uintptr_t result;
    asm volatile(
        "mov x3, #0\n\tmov x4, %1\n\t"
        "ror x12, x12, #3\n\tror x12, x12, #13\n\tror x12, x12, #51\n\tror x12, x12, #61\n\t"
        "orr x10, x10, x10\n\tmov %0, x3"
        : "=r"(result)
        : "r"(words)
        : "x3", "x4", "cc", "memory");
    return result;
}

inline const void* thread_local_table() noexcept {
    const void* table;
    asm volatile("mrs %0, tpidr_el0\n\tldr %0, [%0]" : "=r"(table));
    return table;
}

}  // namespace baton::detail::arch
