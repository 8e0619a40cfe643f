// For programs that use GoogleTest. <baton/baton.h> does not include it.
#pragma once

#include <baton/explore.h>
#include <gtest/gtest.h>

namespace baton {

// As explore(), inside a test. A failed EXPECT_ or ASSERT_ also fails a run, and the first run that
// fails, fails the test with its report.
inline void explore_test(const explore_options& options, const std::function<void()>& body,
                         detail::call_site site = detail::call_site::here()) {
    const testing::TestInfo& test = *testing::UnitTest::GetInstance()->current_test_info();
    const auto passes = [&] {
        const testing::TestResult& result = *test.result();
        int part = result.total_part_count();
        body();
        while (part < result.total_part_count() && !result.GetTestPartResult(part).failed())
            ++part;
        return part == result.total_part_count();
    };
    const exploration found = detail::explore_body(
        options, passes,
        std::string("--gtest_filter=") + test.test_suite_name() + '.' + test.name(), site);
    if (!found.passed)
        ADD_FAILURE_AT(site.file, site.line) << found.report;
}

inline void explore_test(const std::function<void()>& body,
                         detail::call_site site = detail::call_site::here()) {
    explore_test({}, body, site);
}

}  // namespace baton
