// The RISC-V side of arch/cpu.h.
#pragma once

#include <cstddef>
#include <cstdint>

namespace baton::detail::arch {

inline constexpr std::size_t cache_line = 64;

// `pause`, by number because rv64gc has no name for it. Without Zihintpause it is an empty fence.
inline void spin_hint() noexcept {
    asm volatile(".4byte 0x0100000f");
}

// The real-time counter, because rdcycle raises SIGILL since Linux 6.6.
inline std::uint64_t cycles() noexcept {
    std::uint64_t count;
    asm volatile("rdtime %0" : "=r"(count));
    return count;
}

inline void* thread_slot() noexcept {
    void* value;
    asm volatile("la.tls.ie %0, baton_thread_slot\n\tadd %0, %0, tp\n\tld %0, 0(%0)" : "=r"(value));
    return value;
}

inline void set_thread_slot(void* value) noexcept {
    std::uintptr_t address;
    asm volatile("la.tls.ie %0, baton_thread_slot\n\tadd %0, %0, tp\n\tsd %1, 0(%0)"
                 : "=&r"(address)
                 : "r"(value)
                 : "memory");
}

// fcsr: the rounding mode and the exception flags.
using float_state = std::uint64_t;

inline void save_float_state(float_state& state) noexcept {
    asm volatile("frcsr %0" : "=r"(state));
}

// A write may drain the pipeline, and is seldom needed.
inline void restore_float_state(const float_state& state) noexcept {
    float_state present;
    save_float_state(present);
    if (present != state)
        asm volatile("fscsr %0" : : "r"(state));
}

// Valgrind is not supported on RISC-V.
inline std::uintptr_t valgrind_call(const std::uintptr_t* /*words*/) noexcept {
    return 0;
}

inline const void* thread_local_table() noexcept {
    return nullptr;
}

}  // namespace baton::detail::arch
