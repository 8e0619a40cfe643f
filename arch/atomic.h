// atomic<T>: the one interface to the back ends' atomic operations. Every order is explicit.
#pragma once

#include <baton/arch/generic/atomic.h>
#include <baton/arch/order.h>

#ifdef BATON_EXPLORED_ATOMICS
#include <string_view>
#endif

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

#ifdef BATON_EXPLORED_ATOMICS
void note_atomic_step(bool writes, const void* address) noexcept;

// In the build that explores Baton's own primitives, each of their atomic operations is a switch
// point. They are known by their files, so that a new one cannot be forgotten.
class atomic_site {
public:
    static constexpr atomic_site here(std::string_view file = __builtin_FILE()) noexcept {
        const auto has = [file](std::string_view part) { return file.find(part) != file.npos; };
        return atomic_site(
            (has("runtime/locking/") || has("sched/parker.") || has("include/baton/")) &&
            !has("lock_watch.h") && !has("switch_point.h") && !has("/arch/"));
    }

    void reach(bool writes, const void* address) const noexcept {
        if (is_step_)
            note_atomic_step(writes, address);
    }

private:
    constexpr explicit atomic_site(bool is_step) noexcept : is_step_(is_step) {}

    bool is_step_;
};
#define BATON_SITE , atomic_site site = atomic_site::here()
#define BATON_REACH(writes) site.reach(writes, this)
#else
#define BATON_SITE
#define BATON_REACH(writes)
#endif

// T is an integer, an enumeration or a pointer.
template <class T>
class atomic {
public:
    constexpr atomic() noexcept = default;
    constexpr explicit atomic(T value) noexcept : value_(value) {}
    atomic(const atomic&) = delete;
    atomic& operator=(const atomic&) = delete;

    template <order Order>
    T load(order_tag<Order> BATON_SITE) const noexcept {
        BATON_REACH(false);
        static_assert(Order != order::release && Order != order::acq_rel);
        return arch::atomics::load<Order>(&value_);
    }

    template <order Order>
    void store(T value, order_tag<Order> BATON_SITE) noexcept {
        BATON_REACH(true);
        static_assert(Order != order::acquire && Order != order::acq_rel);
        arch::atomics::store<Order>(&value_, value);
    }

    template <order Order>
    T exchange(T value, order_tag<Order> BATON_SITE) noexcept {
        BATON_REACH(true);
        return arch::atomics::exchange<Order>(&value_, value);
    }

    // Never fails spuriously. A failure updates `expected`, and keeps Order's acquire half.
    template <order Order>
    bool compare_exchange(T& expected, T desired, order_tag<Order> BATON_SITE) noexcept {
        BATON_REACH(true);
        return arch::atomics::compare_exchange<Order>(&value_, expected, desired);
    }

    // One attempt: load-linked, compare, store-conditional. It may fail although the word holds
    // `expected`, so call it in a loop. A failure orders nothing.
    template <order Order>
    bool store_conditional_if(T expected, T desired, order_tag<Order> BATON_SITE) noexcept {
        BATON_REACH(true);
        return arch::atomics::store_conditional_if<Order>(&value_, expected, desired);
    }

    template <order Order>
    T fetch_add(T addend, order_tag<Order> BATON_SITE) noexcept {
        BATON_REACH(true);
        static_assert(std::is_integral_v<T>);
        return arch::atomics::fetch_add<Order>(&value_, addend);
    }

    template <order Order>
    T fetch_sub(T subtrahend, order_tag<Order> BATON_SITE) noexcept {
        BATON_REACH(true);
        return arch::atomics::fetch_add<Order>(&value_, static_cast<T>(T{} - subtrahend));
    }

    // For the kernel and for assembly.
    T* address() noexcept { return &value_; }

private:
    T value_{};
};

#undef BATON_SITE
#undef BATON_REACH

template <order Order>
void fence(order_tag<Order>) noexcept {
    arch::atomics::fence<Order>();
}

}  // namespace baton::detail
