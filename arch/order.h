// Memory orders as types, so that a back end picks its instructions at compile time.
#pragma once

#include <type_traits>

namespace baton::detail {

enum class order {
    relaxed = __ATOMIC_RELAXED,
    acquire = __ATOMIC_ACQUIRE,
    release = __ATOMIC_RELEASE,
    acq_rel = __ATOMIC_ACQ_REL,
    seq_cst = __ATOMIC_SEQ_CST,
};

template <order Order>
using order_tag = std::integral_constant<order, Order>;

inline constexpr order_tag<order::relaxed> relaxed;
inline constexpr order_tag<order::acquire> acquire;
inline constexpr order_tag<order::release> release;
inline constexpr order_tag<order::acq_rel> acq_rel;
inline constexpr order_tag<order::seq_cst> seq_cst;

// Keeps the compiler, but not the processor, from moving memory accesses across it.
inline void compiler_fence() noexcept {
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
}

}  // namespace baton::detail
