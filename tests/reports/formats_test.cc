// The forms of a report that programs read.
#include <random>

#include "report/reports.h"
#include "sample.h"

namespace baton::tool {
namespace {

TEST(JsonReport, IsRankedAndSpellsOutStacks) {
    const Json::Value report = parsed(to_json(sample_profile()));
    EXPECT_EQ(report["format"], "baton-report");
    EXPECT_EQ(report["lock_wait_ns"], 980'000'000);
    const Json::Value& worst = report["locks"][0];
    EXPECT_EQ(worst["name"], "ledger");
    EXPECT_EQ(worst["total_ns"], 900'000'000);
    EXPECT_EQ(worst["spin_ns"], 90'000'000);
    EXPECT_EQ(worst["estimated"], false);
    EXPECT_EQ(worst["holders"][0]["stack"][0],
              parsed(R"({"function":"audit","file":"audit.cc","line":17})"));
    EXPECT_EQ(report["locks"][1]["estimated"], true);
    EXPECT_EQ(report["events"][0]["name"], "day_end");
    EXPECT_EQ(report["ready"][0]["count"], 100);
    EXPECT_EQ(report["kernel"]["cpu"][0]["name"], "auditor");
}

TEST(JsonReport, KeepsNamesExactly) {
    const std::string text = to_json(hostile_profile());
    EXPECT_TRUE(is_safe_for_a_terminal(text));
    EXPECT_EQ(parsed(text)["locks"][0]["name"], hostile_name + "ledger");
}

TEST(Folded, KeepsRolesApartAndLosesNoWait) {
    EXPECT_EQ(to_folded(sample_profile()),
              "events;day_end (barrier);main (bank.cc:90);teller (bank.cc:61) 1200000000\n"
              "lock holders;ledger (mutex) 200000000\n"
              "lock holders;ledger (mutex);main (bank.cc:90);audit (audit.cc:17) 600000000\n"
              "lock waiters;bank.cc:12 in account::account (spin lock);main (bank.cc:90);"
              "teller (bank.cc:61);account::pay (bank.cc:31) 80000000\n"
              "lock waiters;ledger (mutex) 45000000\n"
              "lock waiters;ledger (mutex);main (bank.cc:90);teller (bank.cc:61);"
              "account::pay (bank.cc:31) 675000000\n"
              "lock waiters;ledger (mutex);main (bank.cc:90);teller (bank.cc:61);"
              "libfees.so+0x11a0 180000000\n"
              "ready;teller 5000000\n");
}

TEST(Folded, NamesAddNoFramesLinesOrCounts) {
    const std::string plain = to_folded(sample_profile());
    const std::string hostile = to_folded(hostile_profile());
    for (const char separator : {';', '\n'}) {
        EXPECT_EQ(std::count(hostile.begin(), hostile.end(), separator),
                  std::count(plain.begin(), plain.end(), separator));
    }
    profile recorded = sample_profile();
    recorded.sites[ready_tellers].name = "teller 3";
    EXPECT_TRUE(has(to_folded(recorded), "ready;teller_3 5000000\n"));
}

TEST(Timeline, NamesOneThreadForEachTask) {
    const Json::Value trace = parsed(to_timeline(hostile_profile()));
    std::map<std::string, std::pair<int, int>> threads;
    for (const Json::Value& event : trace["traceEvents"]) {
        if (event["name"] == "thread_name")
            threads[event["args"]["name"].asString()] = {event["pid"].asInt(),
                                                         event["tid"].asInt()};
    }
    const decltype(threads) expected = {{hostile_name + "teller", {1, 3}},
                                        {hostile_name + "auditor", {2, 4}}};
    EXPECT_EQ(threads, expected);
}

TEST(Timeline, AWaitAcrossRunsStaysWholeAndCutsThem) {
    profile recorded = sample_profile();
    recorded.timeline = {{0, 0, 20'000, std::nullopt},
                         {0, 20'000, 10'000, ready_tellers},
                         {0, 30'000, 20'000, std::nullopt},
                         {0, 10'000, 30'000, ledger}};
    const Json::Value trace = parsed(to_timeline(recorded));
    std::string slices;
    for (const Json::Value& event : trace["traceEvents"]) {
        if (event["ph"] == "X") {
            slices += event["name"].asString() + " " + event["ts"].asString() + "+" +
                      event["dur"].asString() + ", ";
        }
    }
    EXPECT_EQ(slices,
              "running 0+10, ledger 10+30, running 10+10, ready 20+10, running 30+10, "
              "running 40+10, ");
}

TEST(Timeline, SlicesNestHoweverTheyOverlap) {
    std::mt19937 random(1);
    profile recorded = sample_profile();
    for (int round = 0; round < 100; ++round) {
        recorded.timeline.clear();
        for (int count = 0; count < 20; ++count) {
            slice& part =
                recorded.timeline.emplace_back(slice{0, 990 + random() % 60, random() % 15, {}});
            if (random() % 3)
                part.site = random() % recorded.sites.size();
        }
        ASSERT_TRUE(nests(parsed(to_timeline(recorded))));
    }
}

TEST(Html, NamesAddNoMarkup) {
    const std::string plain = to_html(profile());
    const std::string hostile = to_html(hostile_profile());
    EXPECT_EQ(std::count(hostile.begin(), hostile.end(), '<'),
              std::count(plain.begin(), plain.end(), '<'));
    EXPECT_TRUE(has(hostile, "onerror=alert(1)"));
}

}  // namespace
}  // namespace baton::tool
