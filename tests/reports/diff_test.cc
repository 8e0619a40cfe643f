#include "report/reports.h"
#include "sample.h"

namespace baton::tool {
namespace {

profile with_locks(std::initializer_list<std::pair<const char*, double>> locks) {
    profile made;
    for (const auto& [name, time] : locks) {
        wait_site& site = made.sites.emplace_back();
        site.name = name;
        site.kind = "mutex";
        site.waits.time = time;
    }
    return made;
}

// As "before>after; " for each lock.
std::string matches(const profile& before, const profile& after) {
    const Json::Value diff = parsed(diff_json(before, after));
    std::string text;
    for (const Json::Value& lock : diff["locks"])
        text += lock["before"]["name"].asString() + ">" + lock["after"]["name"].asString() + "; ";
    return text;
}

TEST(Diff, ShowsTotalsAndThenTheLargestChangeFirst) {
    profile before = with_locks({{"steady", 5e9}, {"mended", 900e6}, {"removed", 30e6}});
    profile after = with_locks({{"steady", 5e9}, {"mended", 90e6}, {"added", 200e6}});
    before.duration = 2'000'000'000;
    after.duration = 1'000'000'000;
    EXPECT_TRUE(has_in_order(diff_table(before, after, 0),
                             {"Run time", "2.00 s", "1.00 s", "-1.00 s", "-50%", "Lock contention",
                              "5.93 s", "5.29 s", "-640 ms", "-810 ms", "-90%  mended", "+200 ms",
                              "new  added", "-30.0 ms", "gone  removed", "0%  steady"}));
    EXPECT_TRUE(has(diff_table(before, after, 1), "... and 3 more locks"));

    const Json::Value diff = parsed(diff_json(before, after));
    EXPECT_EQ(diff["format"], "baton-diff");
    EXPECT_EQ(diff["after"]["lock_wait_ns"].asDouble(), 5.29e9);
    EXPECT_EQ(diff["locks"][0]["change_ns"], -810'000'000);
    EXPECT_EQ(diff["locks"][1]["status"], "new");
    EXPECT_EQ(diff["locks"][2]["status"], "gone");
}

TEST(Diff, FollowsALockWhoseLineMoved) {
    const profile before = with_locks({{"a.cc:12 in main", 9}, {"a.cc:12 in main #2", 5}});
    const profile after = with_locks({{"a.cc:140 in main", 1}, {"a.cc:140 in main #2", 4}});
    EXPECT_EQ(matches(before, after),
              "a.cc:12 in main>a.cc:140 in main; a.cc:12 in main #2>a.cc:140 in main #2; ");
    EXPECT_TRUE(has(diff_table(before, after, 0), "main (mutex), was a.cc:12 in main\n"));
}

TEST(Diff, DoesNotGuessBetweenLines) {
    EXPECT_EQ(matches(with_locks({{"a.cc:1", 9}, {"a.cc:2", 8}}), with_locks({{"a.cc:3", 7}})),
              "a.cc:1>; a.cc:2>; >a.cc:3; ");
    EXPECT_EQ(matches(with_locks({{"a.cc:1", 9}, {"a.cc:2", 8}}), profile()), "a.cc:1>; a.cc:2>; ");
}

TEST(Diff, ExactNamesMatchFirst) {
    EXPECT_EQ(matches(with_locks({{"a.cc:5", 9}, {"a.cc:6", 1}}),
                      with_locks({{"a.cc:6", 2}, {"a.cc:4", 3}})),
              "a.cc:5>a.cc:4; a.cc:6>a.cc:6; ");
}

TEST(Diff, AnotherKindIsAnotherLock) {
    profile after = with_locks({{"table", 1}});
    after.sites[0].kind = "shared mutex";
    EXPECT_EQ(matches(with_locks({{"table", 9}}), after), "table>; >table; ");
}

TEST(Diff, WarnsOnlyIfTheCommandsDiffer) {
    EXPECT_FALSE(has(diff_table(sample_profile(), sample_profile(), 0), "commands differ"));
    const std::string text = diff_table(sample_profile(), hostile_profile(), 0);
    EXPECT_TRUE(has(text, "Warning: The commands differ"));
    EXPECT_TRUE(is_safe_for_a_terminal(text));
}

}  // namespace
}  // namespace baton::tool
