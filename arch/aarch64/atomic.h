// Atomic operations for AArch64, as Arm's C/C++ Atomics ABI maps them.
//
// Acquire and release instructions are ordered with each other, so seq_cst needs no extra barrier.
// There are two sets of read-modify-write instructions: the exclusives, which every processor has,
// and those of the Large System Extensions (LSE), which scale better. They can be mixed on one
// word.
//
// Each exclusive sequence is one assembly block, because a memory access that the compiler put
// inside it could make the store fail every time.
#pragma once

#include <baton/arch/bits.h>
#include <baton/arch/order.h>

// These two only spell mnemonics, which must be string literals. The first gives a sequence the
// suffix and the register prefix for T; the second adds the acquire and release letters for Order.
#define BATON_SPELL_SIZE(sequence, ...)  \
    if constexpr (sizeof(T) == 1)        \
        sequence("b", "w", __VA_ARGS__); \
    else if constexpr (sizeof(T) == 2)   \
        sequence("h", "w", __VA_ARGS__); \
    else if constexpr (sizeof(T) == 4)   \
        sequence("", "w", __VA_ARGS__);  \
    else                                 \
        sequence("", "x", __VA_ARGS__)

#define BATON_SPELL(sequence)                       \
    if constexpr (Order == order::relaxed) {        \
        BATON_SPELL_SIZE(sequence, "", "");         \
    } else if constexpr (Order == order::acquire) { \
        BATON_SPELL_SIZE(sequence, "a", "");        \
    } else if constexpr (Order == order::release) { \
        BATON_SPELL_SIZE(sequence, "", "l");        \
    } else {                                        \
        BATON_SPELL_SIZE(sequence, "a", "l");       \
    }

namespace baton::detail::arch {

// False until the library's first constructor has run. Code that runs earlier uses the exclusives.
[[gnu::visibility("default")]] extern bool processor_has_lse;

inline bool uses_lse() noexcept {
#ifdef __ARM_FEATURE_ATOMICS
    return true;
#else
    return __builtin_expect(__atomic_load_n(&processor_has_lse, __ATOMIC_RELAXED), true);
#endif
}

// clang-format off
struct exclusive_atomics {
    template <order Order, class T>
    static T exchange(T* word, T value) noexcept {
        std::uint64_t old;
        std::uint32_t failed;
#define BATON_SEQUENCE(size, r, a, l)                                                      \
        asm volatile("1: ld" a "xr" size " %" r "[old], %[word]\n\t"                       \
                     "st" l "xr" size " %w[failed], %" r "[value], %[word]\n\t"            \
                     "cbnz %w[failed], 1b"                                                 \
                     : [old] "=&r"(old), [failed] "=&r"(failed), [word] "+Q"(*word)        \
                     : [value] "r"(value)                                                  \
                     : "memory")
        BATON_SPELL(BATON_SEQUENCE)
#undef BATON_SEQUENCE
        return truncated<T>(old);
    }

    template <order Order, class T>
    static T fetch_add(T* word, T addend) noexcept {
        std::uint64_t old;
        std::uint64_t sum;
        std::uint32_t failed;
#define BATON_SEQUENCE(size, r, a, l)                                                      \
        asm volatile("1: ld" a "xr" size " %" r "[old], %[word]\n\t"                       \
                     "add %" r "[sum], %" r "[old], %" r "[addend]\n\t"                    \
                     "st" l "xr" size " %w[failed], %" r "[sum], %[word]\n\t"              \
                     "cbnz %w[failed], 1b"                                                 \
                     : [old] "=&r"(old), [sum] "=&r"(sum), [failed] "=&r"(failed),         \
                       [word] "+Q"(*word)                                                  \
                     : [addend] "r"(addend)                                                \
                     : "memory")
        BATON_SPELL(BATON_SEQUENCE)
#undef BATON_SEQUENCE
        return truncated<T>(old);
    }

    template <order Order, class T>
    static bool compare_exchange(T* word, T& expected, T desired) noexcept {
        std::uint64_t old;
        std::uint64_t failed;
#define BATON_SEQUENCE(size, r, a, l)                                                      \
        asm volatile("1: ld" a "xr" size " %" r "[old], %[word]\n\t"                       \
                     "eor %[failed], %[old], %[expected]\n\t"                              \
                     "cbnz %[failed], 2f\n\t"                                              \
                     "st" l "xr" size " %w[failed], %" r "[desired], %[word]\n\t"          \
                     "cbnz %w[failed], 1b\n"                                               \
                     "2:"                                                                  \
                     : [old] "=&r"(old), [failed] "=&r"(failed), [word] "+Q"(*word)        \
                     : [expected] "r"(zero_extended(expected)), [desired] "r"(desired)     \
                     : "memory")
        BATON_SPELL(BATON_SEQUENCE)
#undef BATON_SEQUENCE
        expected = truncated<T>(old);
        return failed == 0;
    }

    template <order Order, class T>
    static bool store_conditional_if(T* word, T expected, T desired) noexcept {
        std::uint64_t failed;
#define BATON_SEQUENCE(size, r, a, l)                                                      \
        asm volatile("ld" a "xr" size " %" r "[failed], %[word]\n\t"                       \
                     "eor %[failed], %[failed], %[expected]\n\t"                           \
                     "cbnz %[failed], 1f\n\t"                                              \
                     "st" l "xr" size " %w[failed], %" r "[desired], %[word]\n"            \
                     "1:"                                                                  \
                     : [failed] "=&r"(failed), [word] "+Q"(*word)                          \
                     : [expected] "r"(zero_extended(expected)), [desired] "r"(desired)     \
                     : "memory")
        BATON_SPELL(BATON_SEQUENCE)
#undef BATON_SEQUENCE
        return failed == 0;
    }
};

// Each result goes to a real register even if it is unused: with the zero register, an acquire
// fence would no longer order the read.
struct lse_atomics {
    template <order Order, class T>
    static T exchange(T* word, T value) noexcept {
        std::uint64_t old;
#define BATON_SEQUENCE(size, r, a, l)                                                      \
        asm volatile(".arch_extension lse\n\t"                                             \
                     "swp" a l size " %" r "[value], %" r "[old], %[word]"                 \
                     : [old] "=r"(old), [word] "+Q"(*word)                                 \
                     : [value] "r"(value)                                                  \
                     : "memory")
        BATON_SPELL(BATON_SEQUENCE)
#undef BATON_SEQUENCE
        return truncated<T>(old);
    }

    template <order Order, class T>
    static T fetch_add(T* word, T addend) noexcept {
        std::uint64_t old;
#define BATON_SEQUENCE(size, r, a, l)                                                      \
        asm volatile(".arch_extension lse\n\t"                                             \
                     "ldadd" a l size " %" r "[addend], %" r "[old], %[word]"              \
                     : [old] "=r"(old), [word] "+Q"(*word)                                 \
                     : [addend] "r"(addend)                                                \
                     : "memory")
        BATON_SPELL(BATON_SEQUENCE)
#undef BATON_SEQUENCE
        return truncated<T>(old);
    }

    template <order Order, class T>
    static bool compare_exchange(T* word, T& expected, T desired) noexcept {
        const std::uint64_t wanted = zero_extended(expected);
        std::uint64_t old = wanted;
#define BATON_SEQUENCE(size, r, a, l)                                                      \
        asm volatile(".arch_extension lse\n\t"                                             \
                     "cas" a l size " %" r "[old], %" r "[desired], %[word]"               \
                     : [old] "+r"(old), [word] "+Q"(*word)                                 \
                     : [desired] "r"(desired)                                              \
                     : "memory")
        BATON_SPELL(BATON_SEQUENCE)
#undef BATON_SEQUENCE
        expected = truncated<T>(old);
        return old == wanted;
    }
};

struct native_atomics {
    template <order Order, class T>
    static T load(const T* word) noexcept {
        T value;
#define BATON_SEQUENCE(size, r, mnemonic, address, ...)                                    \
        asm volatile(mnemonic size " %" r "0, %1" : "=r"(value) : address(*word) : __VA_ARGS__)
        if constexpr (Order == order::relaxed) {
            BATON_SPELL_SIZE(BATON_SEQUENCE, "ldr", "m", );
        } else {
            BATON_SPELL_SIZE(BATON_SEQUENCE, "ldar", "Q", "memory");
        }
#undef BATON_SEQUENCE
        return value;
    }

    template <order Order, class T>
    static void store(T* word, T value) noexcept {
#define BATON_SEQUENCE(size, r, mnemonic, address, ...)                                    \
        asm volatile(mnemonic size " %" r "1, %0" : address(*word) : "r"(value) : __VA_ARGS__)
        if constexpr (Order == order::relaxed) {
            BATON_SPELL_SIZE(BATON_SEQUENCE, "str", "=m", );
        } else {
            BATON_SPELL_SIZE(BATON_SEQUENCE, "stlr", "=Q", "memory");
        }
#undef BATON_SEQUENCE
    }
    // clang-format on

    template <order Order, class T>
    static T exchange(T* word, T value) noexcept {
        return uses_lse() ? lse_atomics::exchange<Order>(word, value)
                          : exclusive_atomics::exchange<Order>(word, value);
    }

    template <order Order, class T>
    static bool compare_exchange(T* word, T& expected, T desired) noexcept {
        return uses_lse() ? lse_atomics::compare_exchange<Order>(word, expected, desired)
                          : exclusive_atomics::compare_exchange<Order>(word, expected, desired);
    }

    template <order Order, class T>
    static bool store_conditional_if(T* word, T expected, T desired) noexcept {
        return exclusive_atomics::store_conditional_if<Order>(word, expected, desired);
    }

    template <order Order, class T>
    static T fetch_add(T* word, T addend) noexcept {
        return uses_lse() ? lse_atomics::fetch_add<Order>(word, addend)
                          : exclusive_atomics::fetch_add<Order>(word, addend);
    }

    template <order Order>
    static void fence() noexcept {
        if constexpr (Order == order::acquire)
            asm volatile("dmb ishld" : : : "memory");
        else if constexpr (Order != order::relaxed)
            asm volatile("dmb ish" : : : "memory");
    }
};

}  // namespace baton::detail::arch

#undef BATON_SPELL
#undef BATON_SPELL_SIZE
