#include "base/settings.h"

#include "support/runtime_test.h"
#include "support/system.h"

namespace {

using baton::detail::resolve_settings;
using support::scoped_variable;

TEST(Settings, OptionBeatsVariableBeatsDefault) {
    const scoped_variable workers("BATON_WORKERS", "5");
    EXPECT_EQ(baton::run(baton::worker_count), 5U);
    EXPECT_EQ(baton::run({.workers = 3}, baton::worker_count), 3U);
}

TEST(Settings, BlankVariableIsUnset) {
    const scoped_variable size("BATON_STACK_SIZE", " ");
    EXPECT_EQ(resolve_settings({}).stack_size, 256U << 10);
}

TEST(Settings, SizesTakeUnitsInAnyCaseAndStrayBlanks) {
    for (const auto& [text, bytes] : {std::pair{"65536", 64U << 10},
                                      {"512K", 512U << 10},
                                      {"512 kib", 512U << 10},
                                      {" 8MB\r\n", 8U << 20},
                                      {"1g", 1U << 30}}) {
        const scoped_variable size("BATON_STACK_SIZE", text);
        EXPECT_EQ(resolve_settings({}).stack_size, bytes) << text;
    }
}

TEST(Settings, TimeSliceTakesAUnitOrZero) {
    for (const auto& [text, slice] : {std::pair<const char*, std::chrono::nanoseconds>{"", 10ms},
                                      {"0", 0ms},
                                      {"100us", 100us},
                                      {"25 MS", 25ms},
                                      {"2s", 2s}}) {
        const scoped_variable given("BATON_TIME_SLICE", text);
        EXPECT_EQ(resolve_settings({}).time_slice, slice) << text;
    }
    EXPECT_ERROR(resolve_settings({.time_slice = -1ms}), std::invalid_argument, "time_slice");
}

TEST(Settings, BadValueIsRefusedByNameAndValue) {
    const auto expect_refused = [](const char* name, std::initializer_list<const char*> values) {
        for (const char* value : values) {
            const scoped_variable bad(name, value);
            EXPECT_ERROR(baton::run([] {}), std::invalid_argument,
                         std::string(name) + " is \"" + value + "\", but must be");
        }
    };
    expect_refused("BATON_WORKERS",
                   {"two", "0", "-1", "2x", "1.5", "4097", "99999999999999999999"});
    expect_refused("BATON_STACK_SIZE", {"big", "K", "1K", "12Q", "-64K", "18446744073709551615G"});
    expect_refused("BATON_TIME_SLICE", {"10", "fast", "-1ms", "1.5ms", "9999s"});
    expect_refused("BATON_SPARE_THREADS", {"-1", "many"});
    expect_refused("BATON_IO", {"kqueue"});
    EXPECT_ERROR(baton::run({.workers = 100'000}, [] {}), std::invalid_argument,
                 "workers is 100000");
    EXPECT_EQ(baton::run([] { return 1; }), 1);
}

}  // namespace
