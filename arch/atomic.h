// atomic<T>: the one interface to the back ends' atomic operations. Every order is explicit.
#pragma once

#include <baton/arch/generic/atomic.h>
#include <baton/arch/order.h>

#if defined(__x86_64__)
#include <baton/arch/x86_64/atomic.h>
#elif defined(__aarch64__)
#include <baton/arch/aarch64/atomic.h>
#elif defined(__riscv) && __riscv_xlen == 64
#include <baton/arch/riscv64/atomic.h>
#else
#error "Baton has no back end for this processor"
#endif

// Sanitizers and static analysers cannot see into assembly.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || defined(__clang_analyzer__)
#define BATON_GENERIC_ATOMICS
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define BATON_GENERIC_ATOMICS
#endif
#endif

namespace baton::detail {

namespace arch {
#ifdef BATON_GENERIC_ATOMICS
using atomics = generic_atomics;
#else
using atomics = native_atomics;
#endif
}  // namespace arch

// T is an integer, an enumeration or a pointer.
template <class T>
class atomic {
public:
    constexpr atomic() noexcept = default;
    constexpr explicit atomic(T value) noexcept : value_(value) {}
    atomic(const atomic&) = delete;
    atomic& operator=(const atomic&) = delete;

    template <order Order>
    T load(order_tag<Order>) const noexcept {
        static_assert(Order != order::release && Order != order::acq_rel);
        return arch::atomics::load<Order>(&value_);
    }

    template <order Order>
    void store(T value, order_tag<Order>) noexcept {
        static_assert(Order != order::acquire && Order != order::acq_rel);
        arch::atomics::store<Order>(&value_, value);
    }

    template <order Order>
    T exchange(T value, order_tag<Order>) noexcept {
        return arch::atomics::exchange<Order>(&value_, value);
    }

    // Never fails spuriously. A failure updates `expected`, and keeps Order's acquire half.
    template <order Order>
    bool compare_exchange(T& expected, T desired, order_tag<Order>) noexcept {
        return arch::atomics::compare_exchange<Order>(&value_, expected, desired);
    }

    // One attempt: load-linked, compare, store-conditional. It may fail although the word holds
    // `expected`, so call it in a loop. A failure orders nothing.
    template <order Order>
    bool store_conditional_if(T expected, T desired, order_tag<Order>) noexcept {
        return arch::atomics::store_conditional_if<Order>(&value_, expected, desired);
    }

    template <order Order>
    T fetch_add(T addend, order_tag<Order>) noexcept {
        static_assert(std::is_integral_v<T>);
        return arch::atomics::fetch_add<Order>(&value_, addend);
    }

    template <order Order>
    T fetch_sub(T subtrahend, order_tag<Order> tag) noexcept {
        return fetch_add(static_cast<T>(T{} - subtrahend), tag);
    }

    // For the kernel and for assembly.
    T* address() noexcept { return &value_; }

private:
    T value_{};
};

template <order Order>
void fence(order_tag<Order>) noexcept {
    arch::atomics::fence<Order>();
}

}  // namespace baton::detail
