#include <baton/arch/atomic.h>
#include <gtest/gtest.h>
#include <sys/auxv.h>

#include <csignal>
#include <set>

#include "guarded.h"

namespace {

TEST(Lse, IsUsedExactlyWhenTheProcessorHasIt) {
    EXPECT_EQ(baton::detail::arch::uses_lse(), (getauxval(AT_HWCAP) & HWCAP_ATOMICS) != 0);
}

TEST(BranchProtection, AllowsSwitchingAndThrowing) {
    EXPECT_EQ(guarded::switch_and_throw(20), 40);
}

// Otherwise the test above would pass whatever the landing pads were.
TEST(BranchProtection, IsEnforcedInTheTestedCode) {
    if ((getauxval(AT_HWCAP2) & HWCAP2_BTI) == 0)
        GTEST_SKIP() << "this processor has no BTI";
    EXPECT_EXIT(guarded::miss_a_landing_pad(), testing::KilledBySignal(SIGILL), "");
}

TEST(BranchProtection, SignsTheReturnAddressInAContext) {
    if ((getauxval(AT_HWCAP) & HWCAP_PACA) == 0)
        GTEST_SKIP() << "this processor has no pointer authentication";
    // A signature is only a few bits long, so two can be equal by chance.
    std::set<std::uint64_t> forms;
    for (std::size_t depth = 0; depth < 32; ++depth)
        forms.insert(guarded::saved_return_address(depth));
    EXPECT_GT(forms.size(), 1U);
}

}  // namespace
