// The atomic operations on compiler builtins: the reference for every other back end, and what
// sanitizers see.
#pragma once

#include <baton/arch/order.h>

namespace baton::detail::arch {

struct generic_atomics {
    template <order Order, class T>
    static T load(const T* word) noexcept {
        T value;
        __atomic_load(word, &value, static_cast<int>(Order));
        return value;
    }

    template <order Order, class T>
    static void store(T* word, T value) noexcept {
        __atomic_store(word, &value, static_cast<int>(Order));
    }

    template <order Order, class T>
    static T exchange(T* word, T value) noexcept {
        T before;
        __atomic_exchange(word, &value, &before, static_cast<int>(Order));
        return before;
    }

    // Never fails spuriously. A failure updates `expected`, and keeps Order's acquire half.
    template <order Order, class T>
    static bool compare_exchange(T* word, T& expected, T desired) noexcept {
        constexpr order on_failure = Order == order::release   ? order::relaxed
                                     : Order == order::acq_rel ? order::acquire
                                                               : Order;
        return __atomic_compare_exchange(word, &expected, &desired, false, static_cast<int>(Order),
                                         static_cast<int>(on_failure));
    }

    // May fail spuriously. A failure orders nothing.
    template <order Order, class T>
    static bool store_conditional_if(T* word, T expected, T desired) noexcept {
        return __atomic_compare_exchange(word, &expected, &desired, true, static_cast<int>(Order),
                                         __ATOMIC_RELAXED);
    }

    template <order Order, class T>
    static T fetch_add(T* word, T addend) noexcept {
        return __atomic_fetch_add(word, addend, static_cast<int>(Order));
    }

    template <order Order>
    static void fence() noexcept {
        __atomic_thread_fence(static_cast<int>(Order));
    }
};

}  // namespace baton::detail::arch
