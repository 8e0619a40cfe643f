#include "profile/recording.h"

#include <fstream>
#include <sstream>
#include <tuple>

#include "report/reports.h"
#include "sample.h"

namespace baton::tool {

// These list every field, so that one which a recording loses is noticed. A new field breaks the
// build here.
static bool operator==(const tally& one, const tally& other) {
    return one.count == other.count && one.time == other.time;
}

static auto fields(const wait_site& site) {
    const auto& [a, b, c, d, e, f, g, h, i, j, k, lengths, l, m, n] = site;
    return std::tie(a, b, c, d, e, f, g, h, i, j, k, lengths.weights, l, m, n);
}

static auto fields(const track& task) {
    const auto& [a, b] = task;
    return std::tie(a, b);
}

static auto fields(const slice& part) {
    const auto& [a, b, c, d] = part;
    return std::tie(a, b, c, d);
}

static auto fields(const cpu_use& use) {
    const auto& [a, b] = use;
    return std::tie(a, b);
}

static auto fields(const futex_wait& wait) {
    const auto& [a, b, c] = wait;
    return std::tie(a, b, c);
}

static auto fields(const kernel_view& kernel) {
    const auto& [a, b] = kernel;
    return std::tie(a, b);
}

static auto fields(const profile& recorded) {
    const auto& [a, b, c, d, e, f, g, h, i, j, k, l, m, n] = recorded;
    return std::tie(a, b, c, d, e, f, g, h, i, j, k, l, m, n);
}

template <class Part, class = decltype(fields(std::declval<Part>()))>
static bool operator==(const Part& one, const Part& other) {
    return fields(one) == fields(other);
}

namespace {

std::string refusal(std::string_view text) {
    try {
        from_recording(text);
    } catch (const std::runtime_error& error) {
        return error.what();
    }
    return "(accepted)";
}

std::string edited_sample(const std::string& from, const std::string& to) {
    std::string text = to_recording(sample_profile());
    return text.replace(text.find(from), from.size(), to);
}

TEST(Recording, KeepsEveryField) {
    profile extreme = sample_profile();
    extreme.duration = UINT64_MAX;
    extreme.sites[ledger].waits = {1.0 / 3, 1e19 / 7};
    for (const profile& recorded : {sample_profile(), hostile_profile(), extreme, profile()})
        EXPECT_TRUE(from_recording(to_recording(recorded)) == recorded) << to_recording(recorded);
}

// Never make this file anew: it stands for the recordings that users have kept.
TEST(Recording, Version1AlwaysOpensWhole) {
    std::ostringstream text;
    text << std::ifstream(BATON_REPORT_TESTS "/version_1.json").rdbuf();
    EXPECT_TRUE(from_recording(text.str()) == sample_profile());
}

TEST(Recording, IsKnownByItsFirst64Bytes) {
    EXPECT_TRUE(starts_as_recording(to_recording(hostile_profile()).substr(0, 64)));
    EXPECT_TRUE(starts_as_recording("{\n  \"format\": \"baton-recording\",\n"));
    EXPECT_FALSE(starts_as_recording(to_json(sample_profile())));
    EXPECT_FALSE(starts_as_recording("PERFILE2"));
    EXPECT_FALSE(starts_as_recording(""));
}

TEST(Recording, AFullTimelineTakesFewBytesASlice) {
    profile recorded = sample_profile();
    for (std::uint64_t at = 0; at < 50'000; ++at)
        recorded.timeline.push_back({at % 2, at * 100'000, 50'000, at % 4});
    const std::string text = to_recording(recorded);
    EXPECT_LT(text.size(), 50'000 * 24);
    EXPECT_TRUE(from_recording(text) == recorded);
}

TEST(Recording, OtherFilesAreToldApart) {
    EXPECT_EQ(refusal(""), "is empty");
    for (const char* text : {"\177ELF", "\n", "[1]", R"({"traceEvents":[]})"})
        EXPECT_EQ(refusal(text), "is not a Baton recording");
    EXPECT_TRUE(has(refusal(to_json(sample_profile())), "but a report"));
    EXPECT_TRUE(has(refusal(R"({"format":"baton-recording","version":2, anything)"),
                    "has format version 2, but this baton reads only up to version 1"));
}

TEST(Recording, IsCutShortWhereverItIsCut) {
    const std::string text = to_recording(sample_profile());
    // The last newline is not needed.
    for (std::size_t size = 1; size < text.size() - 1; ++size)
        ASSERT_EQ(refusal(text.substr(0, size)), "is cut short") << size;
}

TEST(Recording, DamageIsNamedByItsField) {
    const std::string deep = std::string(100'000, '[') + std::string(100'000, ']');
    const char* const cases[][3] = {
        {R"("version":1)", R"("version":0)", "version is 0"},
        {R"("duration":)", R"("length":)", "duration is missing"},
        {R"("duration":)", R"("duration":-)", "duration is not a whole number"},
        {R"("longest":91000)", R"("longest":-1)", "sites[0].longest is not a number from 0 up"},
        {R"("longest":91000)", R"("longest":1e300)", "sites[0].longest is too large"},
        {R"("longest":91000)", R"("longest":NaN)", "it is not valid JSON (Line 13, Column"},
        {R"("role":"event")", R"("role":"fog")", "sites[2].role is not lock, event or ready"},
        {R"("role":"event")", R"("role":"ready")", "sites[2].kind should be empty"},
        {R"("lengths":[[175)", R"("lengths":[[1025)", "sites[0].lengths[0][0] is too large"},
        {R"("holders":[[1,)", R"("holders":[[5,)", "sites[1].holders[0][0] refers to"},
        {R"("holders":[[1,)", R"("holders":[[3,)", "sites[1].holders[1] repeats"},
        {R"("stacks":[[2)", R"("stacks":[[5)", "stacks[0][0] refers to"},
        {R"("timeline":[0)", R"("timeline":[2)", "timeline[0] refers to"},
        {R"("timeline":[0)", R"("timeline":[0,0)", "timeline does not have four numbers"},
        {"245000000,2", "245000000,5", "timeline[3] refers to"},
        {"245000000,2", "18446744073709551615,2", "timeline[2] is too large"},
        {R"([4100,"teller"])", "[4100]", "tracks[0] is too short"},
        {"Old Town", "\xc0\xaf", "command[2] is not valid UTF-8"},
        {"Old Town", "\\udc00", "command[2] is not valid UTF-8"},
        {R"("Old Town")", deep.c_str(), "its JSON is nested too deeply"},
    };
    for (const auto& [from, to, message] : cases)
        EXPECT_TRUE(has(refusal(edited_sample(from, to)), std::string("is damaged: ") + message));
}

TEST(Recording, SitesMustDiffer) {
    profile recorded = sample_profile();
    recorded.sites.push_back(recorded.sites[ledger]);
    EXPECT_TRUE(has(refusal(to_recording(recorded)), "sites[4] has the role, kind and name of"));
}

TEST(Recording, APartOfATimeIsNeverMoreThanTheWhole) {
    const profile read = from_recording(edited_sample(R"("parked":810)", R"("parked":999)"));
    EXPECT_EQ(read.sites[ledger].parked, read.sites[ledger].waits.time);
}

TEST(Recording, ASmallFileCannotAskForAHugeReport) {
    profile recorded = sample_profile();
    recorded.frames[0].function.assign(100'000, 'f');
    recorded.stacks[0].assign(10'000, 0);
    EXPECT_TRUE(has(refusal(to_recording(recorded)), "far larger than any real one"));
}

}  // namespace
}  // namespace baton::tool
