#include <sstream>

#include "report/reports.h"
#include "report/text.h"
#include "report/units.h"
#include "sample.h"

namespace baton::tool {
namespace {

TEST(Table, RanksLocksByTotalWaitAndKeepsOtherWaitsApart) {
    EXPECT_TRUE(has_in_order(to_table(sample_profile(), 10),
                             {"./bank --branch 'Old Town'",
                              "exited with status 0 after 1.20 s",
                              "Lock contention: ~980 ms of waiting for 2 locks",
                              "1    900 ms",
                              "10%  mutex",
                              "ledger\n",
                              "2  ~80.0 ms",
                              "~40,000",
                              "100%  spin lock",
                              "Waiting for events: 1.20 s",
                              "day_end (barrier)",
                              "at teller (bank.cc:61)",
                              "Ready but not running: 5.00 ms",
                              "CPU time by task: 1.60 s",
                              "auditor",
                              "teller",
                              "71%  account::pay",
                              "memcpy",
                              "Kernel futex waits: 6.00 ms",
                              "log_mutex"}));
}

TEST(Table, ShowsWhoWaitedAndWhoHeld) {
    // The holder's 600 ms are 75% of the holders' sum, but 67% of the lock's wait.
    EXPECT_TRUE(has_in_order(
        to_table(sample_profile(), 10),
        {"#1 ledger (mutex)", "Made at bank.cc:20 in main\n  Spun 90.0 ms, parked 810 ms",
         "4 cross-node hand-overs", "75%  teller", "25%  caissière", "Waiters",
         "675 ms   75%  account::pay (bank.cc:31)", "from teller (bank.cc:61)",
         "20%  libfees.so+0x11a0", "Holders", "600 ms   75%  audit (audit.cc:17)",
         "25%  (no stack)", "#2 ", "at least 64 objects", "Holders: none recorded"}));
}

TEST(Table, JoinsStacksThatDifferOnlyWhereItDoesNotLook) {
    profile recorded = sample_profile();
    recorded.stacks[1] = {3, 3, 3, 3, 0};
    recorded.stacks[3] = {3, 3, 3, 3, 1};
    EXPECT_TRUE(has(to_table(recorded, 10), "800 ms  100%  audit"));
}

TEST(Table, SaysWhatIsMissingOrEstimated) {
    profile recorded = sample_profile();
    EXPECT_TRUE(has_in_order(to_table(recorded, 10),
                             {"Recorded 5,210 events and dropped 7", "523 samples for about 40,123",
                              "leaves out 31", "Warning: libfees.so has no line tables."}));
    recorded.sites[accounts].samples = 40'000;
    EXPECT_TRUE(has(to_table(recorded, 10), "Waits were not sampled."));
    EXPECT_FALSE(has(to_table(recorded, 10), "~"));
}

TEST(Table, SaysWhenRowsAreCut) {
    const std::string cut = to_table(sample_profile(), 1);
    EXPECT_TRUE(has_in_order(cut, {"and 1 more lock\n", "and 1 more task\n", "1 more stack\n"}));
    EXPECT_FALSE(has(cut, "spin lock"));
    EXPECT_FALSE(has(to_table(sample_profile(), 0), "more"));
}

TEST(Table, SaysWhenThereWasNoContention) {
    const std::string text = to_table(profile(), 10);
    EXPECT_TRUE(has(text, "Lock contention: none."));
    EXPECT_FALSE(has(text, "CPU time"));
}

TEST(Table, NoQuantileIsAboveTheLongestWait) {
    profile recorded = sample_profile();
    // At the bottom of its bucket.
    recorded.sites[ledger].longest = 1024;
    recorded.sites[ledger].lengths = {{{160, 20}}};
    EXPECT_TRUE(has(to_table(recorded, 1), "1.02 us  1.02 us  1.02 us"));
}

TEST(Table, Fits100Columns) {
    std::istringstream lines(to_table(sample_profile(), 0));
    for (std::string line; std::getline(lines, line);)
        EXPECT_LE(report::display_width(line), 100U) << line;
}

TEST(Table, NamesCannotCommandTheTerminal) {
    const std::string text = to_table(hostile_profile(), 0);
    EXPECT_TRUE(is_safe_for_a_terminal(text));
    EXPECT_TRUE(has(text, R"(\x0a\x0d\x09\x1b[2J\u202e\u202c\u2028\u009b\x00😀ledger)"));
}

TEST(Table, AlignsByDisplayWidth) {
    profile recorded = sample_profile();
    recorded.kernel->futex_waits = {{"銀行員", "one", {1, 2}}, {"e\xcc\x81", "two", {1, 1}}};
    EXPECT_TRUE(has_in_order(to_table(recorded, 0), {"銀行員  one", "e\xcc\x81       two"}));
}

TEST(Units, RoundingNeverAddsADigitOrHidesARemainder) {
    EXPECT_EQ(report::time_text(999.4), "999 ns");
    EXPECT_EQ(report::time_text(999.6), "1.00 us");
    EXPECT_EQ(report::time_text(9'996'000), "10.0 ms");
    EXPECT_EQ(report::time_text(1234e9), "1,234 s");
    EXPECT_EQ(report::share_text(1, 1000), "<1%");
    EXPECT_EQ(report::share_text(999, 1000), ">99%");
    EXPECT_EQ(report::share_text(0, 0), "0%");
}

}  // namespace
}  // namespace baton::tool
