#include <baton/arch/atomic.h>
#include <sys/auxv.h>

namespace baton::detail::arch {

constinit bool processor_has_lse = false;

namespace {

// The earliest priority that is not reserved, so that most static initialisers get LSE too.
[[gnu::constructor(101)]] void detect_lse() noexcept {
    const bool found = (getauxval(AT_HWCAP) & HWCAP_ATOMICS) != 0;
    __atomic_store_n(&processor_has_lse, found, __ATOMIC_RELAXED);
}

}  // namespace
}  // namespace baton::detail::arch
