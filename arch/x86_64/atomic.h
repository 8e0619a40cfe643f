// Atomic operations for x86-64.
//
// The processor reorders only a store with a later load, and a locked instruction is a full fence.
// So acquire and release restrain just the compiler, and only a seq_cst store or fence costs more.
#pragma once

#include <baton/arch/order.h>

#include <cstddef>

namespace baton::detail::arch {

struct native_atomics {
    template <order Order, class T>
    static T load(const T* word) noexcept {
        T value;
        if constexpr (Order == order::relaxed)
            asm volatile("mov %1, %0" : "=r"(value) : "m"(*word));
        else
            asm volatile("mov %1, %0" : "=r"(value) : "m"(*word) : "memory");
        return value;
    }

    template <order Order, class T>
    static void store(T* word, T value) noexcept {
        if constexpr (Order == order::seq_cst) {
            exchange<Order>(word, value);
        } else {
            if constexpr (Order == order::release)
                compiler_fence();
            move_to(word, value);
        }
    }

    template <order Order, class T>
    static T exchange(T* word, T value) noexcept {
        asm volatile("xchg %0, %1" : "+r"(value), "+m"(*word) : : "memory");
        return value;
    }

    template <order Order, class T>
    static bool compare_exchange(T* word, T& expected, T desired) noexcept {
        bool equal;
        asm volatile("lock cmpxchg %3, %1"
                     : "=@ccz"(equal), "+m"(*word), "+a"(expected)
                     : "r"(desired)
                     : "memory");
        return equal;
    }

    // The processor has no load-linked, so this never fails spuriously.
    template <order Order, class T>
    static bool store_conditional_if(T* word, T expected, T desired) noexcept {
        return compare_exchange<Order>(word, expected, desired);
    }

    template <order Order, class T>
    static T fetch_add(T* word, T addend) noexcept {
        asm volatile("lock xadd %0, %1" : "+r"(addend), "+m"(*word) : : "memory", "cc");
        return addend;
    }

    template <order Order>
    static void fence() noexcept {
        // A locked no-op orders ordinary memory as mfence does, and costs less.
        if constexpr (Order == order::seq_cst)
            asm volatile("lock orq $0, (%%rsp)" : : : "memory", "cc");
        else
            compiler_fence();
    }

private:
    // A constant has no size of its own, so the instruction must name one.
    template <class T>
    static void move_to(T* word, T value) noexcept {
        constexpr std::size_t size = sizeof(T);  // NOLINT(bugprone-sizeof-expression)
        // Clang would widen a constant `true` to -1.
        if constexpr (size == 1)
            asm volatile("movb %1, %0" : "=m"(*word) : "er"(static_cast<unsigned char>(value)));
        else if constexpr (size == 2)
            asm volatile("movw %1, %0" : "=m"(*word) : "er"(value));
        else if constexpr (size == 4)
            asm volatile("movl %1, %0" : "=m"(*word) : "er"(value));
        else
            asm volatile("movq %1, %0" : "=m"(*word) : "er"(value));
    }
};

}  // namespace baton::detail::arch
