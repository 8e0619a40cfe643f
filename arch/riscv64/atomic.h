// Atomic operations for RISC-V (rv64gc), as the psABI's atomics specification maps them.
//
// AMOs and LR/SC come only in 4 and 8 bytes, so a narrower value is changed by LR/SC on the word
// around it. Each LR/SC sequence is one assembly block: the architecture promises progress only to
// a short loop with no other memory access in it.
#pragma once

#include <baton/arch/bits.h>
#include <baton/arch/order.h>

// These only spell mnemonics, which must be string literals. They give a sequence the suffixes of
// an AMO, of LR and of SC, for T and Order.
#define BATON_SPELL_ORDER(sequence, size)               \
    if constexpr (Order == order::relaxed)              \
        sequence(size, size, size);                     \
    else if constexpr (Order == order::acquire)         \
        sequence(size ".aq", size ".aq", size);         \
    else if constexpr (Order == order::release)         \
        sequence(size ".rl", size, size ".rl");         \
    else if constexpr (Order == order::acq_rel)         \
        sequence(size ".aqrl", size ".aq", size ".rl"); \
    else                                                \
        sequence(size ".aqrl", size ".aqrl", size ".rl")

#define BATON_SPELL(sequence)              \
    if constexpr (sizeof(T) == 8) {        \
        BATON_SPELL_ORDER(sequence, ".d"); \
    } else {                               \
        BATON_SPELL_ORDER(sequence, ".w"); \
    }

namespace baton::detail::arch {

// Where a value of 1 or 2 bytes lies in its aligned 4-byte word.
template <class T>
struct subword {
    explicit subword(T* place) noexcept
        : address(reinterpret_cast<std::uintptr_t>(place) & ~std::uintptr_t{3}),
          shift(reinterpret_cast<std::uintptr_t>(place) % 4 * 8),
          mask(((std::uint64_t{1} << 8 * sizeof(T)) - 1) << shift) {}

    std::uint64_t placed(T value) const noexcept { return zero_extended(value) << shift; }
    T taken_from(std::uint64_t word) const noexcept { return truncated<T>(word >> shift); }

    std::uintptr_t address;
    std::uint64_t shift;
    std::uint64_t mask;
};

// clang-format off
struct subword_atomics {
    template <order Order, class T>
    static T exchange(T* place, T value) noexcept {
        return add_to_kept_bits<Order>(subword(place), value, 0);
    }

    template <order Order, class T>
    static T fetch_add(T* place, T addend) noexcept {
        return add_to_kept_bits<Order>(subword(place), addend, ~std::uint64_t{0});
    }

    // With Retry, an SC that fails starts again, so a change to a neighbour is not a failure.
    template <order Order, bool Retry, class T>
    static bool compare_and_store(T* place, T& expected, T desired) noexcept {
        const subword part(place);
        std::uint64_t old;
        std::uint64_t failed;
#define BATON_SEQUENCE(amo, lr, sc)                                                        \
        asm volatile("1: lr" lr " %[old], (%[address])\n\t"                                \
                     "and %[failed], %[old], %[mask]\n\t"                                  \
                     "xor %[failed], %[failed], %[expected]\n\t"                           \
                     "bnez %[failed], 2f\n\t"                                              \
                     "xor %[failed], %[old], %[change]\n\t"                                \
                     "sc" sc " %[failed], %[failed], (%[address])\n\t"                     \
                     ".if %[retry]; bnez %[failed], 1b; .endif\n"                          \
                     "2:"                                                                  \
                     : [old] "=&r"(old), [failed] "=&r"(failed)                            \
                     : [address] "r"(part.address), [mask] "r"(part.mask),                 \
                       [expected] "r"(part.placed(expected)), [retry] "i"(int{Retry}),     \
                       [change] "r"(part.placed(expected) ^ part.placed(desired))          \
                     : "memory")
        BATON_SPELL(BATON_SEQUENCE)
#undef BATON_SEQUENCE
        expected = part.taken_from(old);
        return failed == 0;
    }

private:
    // The value becomes (value & kept) + addend. The mask keeps a carry out of the neighbours.
    template <order Order, class T>
    static T add_to_kept_bits(subword<T> part, T addend, std::uint64_t kept) noexcept {
        std::uint64_t old;
        std::uint64_t scratch;
#define BATON_SEQUENCE(amo, lr, sc)                                                        \
        asm volatile("1: lr" lr " %[old], (%[address])\n\t"                                \
                     "and %[scratch], %[old], %[kept]\n\t"                                 \
                     "add %[scratch], %[scratch], %[addend]\n\t"                           \
                     "xor %[scratch], %[scratch], %[old]\n\t"                              \
                     "and %[scratch], %[scratch], %[mask]\n\t"                             \
                     "xor %[scratch], %[scratch], %[old]\n\t"                              \
                     "sc" sc " %[scratch], %[scratch], (%[address])\n\t"                   \
                     "bnez %[scratch], 1b"                                                 \
                     : [old] "=&r"(old), [scratch] "=&r"(scratch)                          \
                     : [address] "r"(part.address), [mask] "r"(part.mask),                 \
                       [kept] "r"(kept), [addend] "r"(part.placed(addend))                 \
                     : "memory")
        BATON_SPELL(BATON_SEQUENCE)
#undef BATON_SEQUENCE
        return part.taken_from(old);
    }
};

struct word_atomics {
    template <order Order, class T>
    static T exchange(T* word, T value) noexcept {
        std::uint64_t old;
#define BATON_SEQUENCE(amo, lr, sc)                                                        \
        asm volatile("amoswap" amo " %0, %2, %1" : "=r"(old), "+A"(*word) : "r"(value) : "memory")
        BATON_SPELL(BATON_SEQUENCE)
#undef BATON_SEQUENCE
        return truncated<T>(old);
    }

    template <order Order, class T>
    static T fetch_add(T* word, T addend) noexcept {
        std::uint64_t old;
#define BATON_SEQUENCE(amo, lr, sc)                                                        \
        asm volatile("amoadd" amo " %0, %2, %1" : "=r"(old), "+A"(*word) : "r"(addend) : "memory")
        BATON_SPELL(BATON_SEQUENCE)
#undef BATON_SEQUENCE
        return truncated<T>(old);
    }

    // lr.w extends the sign whatever T is, so `expected` must be extended in the same way.
    template <order Order, bool Retry, class T>
    static bool compare_and_store(T* word, T& expected, T desired) noexcept {
        std::uint64_t old;
        std::uint64_t failed;
#define BATON_SEQUENCE(amo, lr, sc)                                                        \
        asm volatile("1: lr" lr " %[old], %[word]\n\t"                                     \
                     "xor %[failed], %[old], %[expected]\n\t"                              \
                     "bnez %[failed], 2f\n\t"                                              \
                     "sc" sc " %[failed], %[desired], %[word]\n\t"                         \
                     ".if %[retry]; bnez %[failed], 1b; .endif\n"                          \
                     "2:"                                                                  \
                     : [old] "=&r"(old), [failed] "=&r"(failed), [word] "+A"(*word)        \
                     : [expected] "r"(sign_extended(expected)), [desired] "r"(desired),    \
                       [retry] "i"(int{Retry})                                             \
                     : "memory")
        BATON_SPELL(BATON_SEQUENCE)
#undef BATON_SEQUENCE
        expected = truncated<T>(old);
        return failed == 0;
    }
};
// clang-format on

struct native_atomics {
    template <class T>
    using sized = std::conditional_t<(sizeof(T) < 4), subword_atomics, word_atomics>;

    template <order Order, class T>
    static T load(const T* word) noexcept {
        std::uint64_t value;
        if constexpr (Order == order::seq_cst)
            fence<order::seq_cst>();
        if constexpr (sizeof(T) == 1)
            asm volatile("lbu %0, %1" : "=r"(value) : "m"(*word));
        else if constexpr (sizeof(T) == 2)
            asm volatile("lhu %0, %1" : "=r"(value) : "m"(*word));
        else if constexpr (sizeof(T) == 4)
            asm volatile("lw %0, %1" : "=r"(value) : "m"(*word));
        else
            asm volatile("ld %0, %1" : "=r"(value) : "m"(*word));
        if constexpr (Order != order::relaxed)
            fence<order::acquire>();
        return truncated<T>(value);
    }

    template <order Order, class T>
    static void store(T* word, T value) noexcept {
        if constexpr (Order != order::relaxed)
            fence<order::release>();
        if constexpr (sizeof(T) == 1)
            asm volatile("sb %1, %0" : "=m"(*word) : "r"(value));
        else if constexpr (sizeof(T) == 2)
            asm volatile("sh %1, %0" : "=m"(*word) : "r"(value));
        else if constexpr (sizeof(T) == 4)
            asm volatile("sw %1, %0" : "=m"(*word) : "r"(value));
        else
            asm volatile("sd %1, %0" : "=m"(*word) : "r"(value));
        // The psABI asks for this one so that code whose seq_cst loads have no fence can be mixed
        // in.
        if constexpr (Order == order::seq_cst)
            fence<order::seq_cst>();
    }

    template <order Order, class T>
    static T exchange(T* word, T value) noexcept {
        return sized<T>::template exchange<Order>(word, value);
    }

    template <order Order, class T>
    static bool compare_exchange(T* word, T& expected, T desired) noexcept {
        return sized<T>::template compare_and_store<Order, true>(word, expected, desired);
    }

    template <order Order, class T>
    static bool store_conditional_if(T* word, T expected, T desired) noexcept {
        return sized<T>::template compare_and_store<Order, false>(word, expected, desired);
    }

    template <order Order, class T>
    static T fetch_add(T* word, T addend) noexcept {
        return sized<T>::template fetch_add<Order>(word, addend);
    }

    template <order Order>
    static void fence() noexcept {
        if constexpr (Order == order::acquire)
            asm volatile("fence r, rw" : : : "memory");
        else if constexpr (Order == order::release)
            asm volatile("fence rw, w" : : : "memory");
        else if constexpr (Order == order::acq_rel)
            asm volatile("fence.tso" : : : "memory");
        else if constexpr (Order == order::seq_cst)
            asm volatile("fence rw, rw" : : : "memory");
    }
};

}  // namespace baton::detail::arch

#undef BATON_SPELL
#undef BATON_SPELL_ORDER
