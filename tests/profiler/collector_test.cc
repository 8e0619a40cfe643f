#include <gtest/gtest.h>

#include <bit>
#include <cstring>
#include <random>
#include <sstream>

#include "perf/perf_script.h"
#include "profile/recording.h"
#include "record/collector.h"

namespace {

using namespace baton::tool;
using trace::event_type;

trace::event event_of(event_type type, const std::string& name, std::uint64_t end,
                      std::uint64_t length) {
    trace::event made;
    made.header.type = type;
    made.header.process = made.thread = 7;
    made.end = end;
    made.length = length;
    name.copy(made.name.data(), made.name.size());
    name.copy(made.task.data(), made.task.size());
    return made;
}

std::string line_of(const trace::event& recorded) {
    std::ostringstream line;
    line << "  7  9.000000000: baton_prof_1:record0: (55aa)" << std::hex;
    for (const std::uint64_t word : std::bit_cast<std::array<std::uint64_t, 80>>(recorded))
        line << " w=0x" << word;
    return line.str();
}

TEST(Collector, StaysBoundedAndLosesNoTime) {
    collector events;
    constexpr std::uint64_t count = 120'000;
    for (std::uint64_t index = 1; index <= count; ++index) {
        trace::event wait =
            event_of(event_type::lock_wait, std::to_string(index), 2 * index, index);
        wait.object = index;
        events.add(wait);
    }
    const profile whole = events.so_far();
    tally sum;
    for (const wait_site& each : whole.sites)
        sum.add(each.waits);
    EXPECT_LE(whole.sites.size(), 2049U);
    EXPECT_EQ(sum.count, count);
    EXPECT_EQ(sum.time, count * (count + 1) / 2);
    EXPECT_LE(whole.timeline.size(), 50'000U);
    EXPECT_LE(whole.tracks.size(), whole.timeline.size());
    EXPECT_EQ(whole.timeline.size() + whole.slices_left_out, count);
    EXPECT_EQ(std::ranges::max(whole.timeline, {}, &slice::length).length, count);
}

TEST(Collector, BlamesTheHolderOfALockThatItDoesNotKnowYet) {
    collector events;
    events.add(event_of(event_type::blame, "", 100, 40));
    events.add(event_of(event_type::lock_wait, "", 100, 50));
    const profile whole = events.so_far();
    ASSERT_EQ(whole.sites.size(), 1U);
    EXPECT_EQ(whole.sites[0].holders.at(0).time, 40);
}

TEST(Collector, KeepsValidTextAndEscapesTheRest) {
    EXPECT_EQ(as_utf8("μC++ \xf0\x9f\x98\x80"), "μC++ \xf0\x9f\x98\x80");
    EXPECT_EQ(as_utf8("\xce"), "\\xce");
    EXPECT_EQ(as_utf8("\xc0\x80\xed\xa0\x80"), "\\xc0\\x80\\xed\\xa0\\x80");
}

// perf.data files hold these bytes, so they must always mean the same.
TEST(PerfScript, ReadsEventsOfVersionOne) {
    std::array<std::uint64_t, 80> words{0x700010001,        1000,   9000, 500,        400, 100,
                                        0x4000000000000000, 0x1234, 0x99, 0x100000007};
    std::memcpy(&words[10], "mutex", 6);
    std::memcpy(&words[15], "Courier", 8);
    std::memcpy(&words[25], "depot", 6);
    perf_script_reader reader;
    reader.add_line(line_of(std::bit_cast<trace::event>(words)));
    const wait_site site = reader.finish().sites.at(0);
    EXPECT_EQ(site.role, wait_role::lock);
    EXPECT_EQ(site.name + site.kind + site.tasks.begin()->first, "depotmutexCourier");
    EXPECT_EQ((std::array{site.waits.time, site.parked, site.woken, site.cross_node_hand_overs}),
              (std::array<double, 4>{1000, 800, 200, 2}));
}

std::vector<std::string> script() {
    trace::event run = event_of(event_type::run, "Courier", 3'000'000'000, 1'500'000'000);
    run.weight = 2;
    return {"7 1.000000000: 1000 cpu-clock/freq=997/: 55aa search",
            "7 1.100000000: 1000 cpu-clock/freq=997/: 55aa search",
            "7 1.200000000: syscalls:sys_enter_futex: uaddr: 0x000020, op: 0x00000089, val: 0x2",
            "7 1.300000000: syscalls:sys_exit_futex: 0x0",
            "7 2.000000000: 1000 cpu-clock/freq=997/: 55aa operator new",
            "7 2.100000000: syscalls:sys_enter_futex: uaddr: 0x000010, op: 0x00000080, val: 0x2",
            "7 2.100000300: syscalls:sys_exit_futex: 0x0",
            "7 2.200000000: PERF_RECORD_LOST lost 12",
            line_of(run),
            line_of(event_of(event_type::lock_wait, "depot", 500, 100))};
}

TEST(PerfScript, ChargesEachTaskWithWhatHappenedInItsRuns) {
    perf_script_reader reader;
    for (const std::string& line : script())
        reader.add_line(line);
    const profile whole = reader.finish();
    EXPECT_EQ(whole.events_dropped, 12U);
    EXPECT_EQ(whole.kernel->cpu.at("Courier").functions.at("operator new"), 2000);
    EXPECT_EQ(whole.kernel->cpu.at("(workers, between tasks)").time, 1000);
    ASSERT_EQ(whole.kernel->futex_waits.size(), 1U);
    EXPECT_EQ(whole.kernel->futex_waits[0].word, "0x10");
    EXPECT_EQ(whole.kernel->futex_waits[0].waits.time, 600);
}

TEST(PerfScript, MakesAValidRecordingOfAnyDamage) {
    std::mt19937 random(1);  // NOLINT(cert-msc51-cpp)
    const std::vector<std::string> lines = script();
    for (int round = 0; round < 2000; ++round) {
        perf_script_reader reader;
        for (std::string line : lines) {
            for (unsigned left = random() % 3; left != 0; --left)
                line[random() % line.size()] = "0123456789abcdef :.=\xff"[random() % 21];
            reader.add_line(line);
        }
        auto words = std::bit_cast<std::array<std::uint64_t, 80>>(
            event_of(event_type{static_cast<std::uint16_t>(random() % 6)}, "x", 500, 100));
        for (int left = 8; left != 0; --left)
            words[1 + random() % 79] = std::uint64_t{random()} << random() % 64;
        reader.add_line(line_of(std::bit_cast<trace::event>(words)));
        const profile whole = reader.finish();
        ASSERT_EQ(from_recording(to_recording(whole)).sites.size(), whole.sites.size()) << round;
    }
}

}  // namespace
