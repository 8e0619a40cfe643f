// μC++'s atomic instructions. All are sequentially consistent.
#pragma once

#include "base.h"

namespace uBaton {
template <class Type>
struct exactly {
    using type = Type;
};
}  // namespace uBaton

U_BATON_API unsigned long long uRdtsc();
U_BATON_API void uPause();

inline void uFence() {
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
}

template <class Type>
bool uTestSet(volatile Type& lock) {
    return __atomic_test_and_set(&lock, __ATOMIC_SEQ_CST);
}

template <class Type>
void uTestReset(volatile Type& lock) {
    __atomic_store_n(&lock, Type(), __ATOMIC_SEQ_CST);
}

template <class Type>
Type uFetchAssign(volatile Type& place, typename uBaton::exactly<Type>::type value) {
    return __atomic_exchange_n(&place, value, __ATOMIC_SEQ_CST);
}

template <class Type>
Type uFetchAdd(volatile Type& counter, int increment) {
    return __atomic_fetch_add(&counter, increment, __ATOMIC_SEQ_CST);
}

template <class Type>
bool uCompareAssignValue(volatile Type& place, Type& expected,
                         typename uBaton::exactly<Type>::type value) {
    return __atomic_compare_exchange(&place, &expected, &value, false, __ATOMIC_SEQ_CST,
                                     __ATOMIC_SEQ_CST);
}

template <class Type>
bool uCompareAssign(volatile Type& place, typename uBaton::exactly<Type>::type expected,
                    typename uBaton::exactly<Type>::type value) {
    return uCompareAssignValue(place, expected, value);
}
