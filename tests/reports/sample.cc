#include "sample.h"

#include <json/reader.h>

#include <memory>

namespace baton::tool {
namespace {

wait_site sample_site_of(wait_role role, const char* name, const char* kind, int waits,
                         double each) {
    wait_site site;
    site.role = role;
    site.name = name;
    site.kind = kind;
    site.samples = waits;
    site.waits = {static_cast<double>(waits), waits * each};
    site.longest = each;
    site.lengths.add(each, waits);
    return site;
}

}  // namespace

profile sample_profile() {
    profile made;
    made.command = {"./bank", "--branch", "Old Town"};
    made.ending = "exited with status 0";
    made.duration = 1'200'000'000;
    made.processes = 2;
    made.events_recorded = 5210;
    made.events_dropped = 7;
    made.slices_left_out = 31;
    made.warnings = {"libfees.so has no line tables."};
    made.frames = {{"main", "bank.cc", 90},
                   {"teller", "bank.cc", 61},
                   {"account::pay", "bank.cc", 31},
                   {"audit", "audit.cc", 17},
                   {"", "libfees.so+0x11a0", 0}};
    made.stacks = {{2, 1, 0}, {3, 0}, {4, 1, 0}, {}, {1, 0}};

    wait_site quick = sample_site_of(wait_role::lock, "bank.cc:12 in account::account", "spin lock",
                                     40'000, 2000);
    quick.made_at = quick.name;
    quick.objects = 64;
    quick.samples = 400;
    quick.longest = 91'000;
    quick.waiters = {{0, {39'999.5, 80e6}}};
    quick.tasks = {{"teller", {40'000, 80e6}}};

    wait_site slow = sample_site_of(wait_role::lock, "ledger", "mutex", 20, 45e6);
    slow.made_at = "bank.cc:20 in main";
    slow.parked = 810e6;
    slow.woken = 3e6;
    slow.cross_node_hand_overs = 4;
    slow.waiters = {{0, {15, 675e6}}, {2, {4, 180e6}}};
    slow.holders = {{1, {18, 600e6}}, {3, {2, 200e6}}};
    slow.tasks = {{"teller", {15, 675e6}}, {"caissière", {5, 225e6}}};

    wait_site barrier = sample_site_of(wait_role::event, "day_end", "barrier", 3, 400e6);
    barrier.parked = 1200e6;
    barrier.waiters = {{4, {3, 1200e6}}};
    made.sites = {quick, slow, barrier, sample_site_of(wait_role::ready, "teller", "", 100, 50e3)};

    made.tracks = {{4100, "teller"}, {4101, "auditor"}};
    made.timeline = {{0, 300'000'000, 245'000'000, ledger},
                     {0, 0, 310'000'000, std::nullopt},
                     {0, 520'000'000, 25'000'000, ready_tellers},
                     {0, 545'000'000, 600'000'001, std::nullopt},
                     {1, 100'000'000, 400'000'000, day_end}};
    made.kernel = {{{"teller", {700e6, {{"account::pay", 500e6}, {"memcpy", 200e6}}}},
                    {"auditor", {900e6, {{"audit", 900e6}}}}},
                   {{"auditor", "log_mutex", {12, 6e6}}}};
    return made;
}

// It has U+202E, U+2028, the C1 control U+009B and a NUL.
const std::string hostile_name =
    std::string("</script><!--<img src=x onerror=alert(1)>\"'\\;\n\r\t\x1b[2J") +
    "\xe2\x80\xae\xe2\x80\xac\xe2\x80\xa8\xc2\x9b" + '\0' + "😀";

profile hostile_profile() {
    profile made = sample_profile();
    std::vector<std::string*> texts = {&made.command[0], &made.ending, &made.warnings[0]};
    for (frame& place : made.frames)
        texts.insert(texts.end(), {&place.function, &place.file});
    for (wait_site& site : made.sites) {
        texts.insert(texts.end(), {&site.name, &site.made_at});
        if (site.role != wait_role::ready)
            texts.push_back(&site.kind);
        site.tasks[hostile_name] = {1, 1e9};
    }
    for (track& task : made.tracks)
        texts.push_back(&task.name);
    for (std::string* text : texts)
        text->insert(0, hostile_name);
    made.kernel->cpu[hostile_name] = {1e9, {{hostile_name, 1e9}}};
    made.kernel->futex_waits.push_back({hostile_name, hostile_name, {1, 1}});
    return made;
}

Json::Value parsed(const std::string& text) {
    Json::CharReaderBuilder builder;
    Json::CharReaderBuilder::strictMode(&builder.settings_);
    const std::unique_ptr<Json::CharReader> reader(builder.newCharReader());
    Json::Value root;
    std::string errors;
    EXPECT_TRUE(reader->parse(text.data(), text.data() + text.size(), &root, &errors)) << errors;
    return root;
}

testing::AssertionResult has(const std::string& text, const std::string& part) {
    return has_in_order(text, {part.c_str()});
}

testing::AssertionResult has_in_order(const std::string& text,
                                      std::initializer_list<const char*> parts) {
    std::size_t at = 0;
    for (const std::string_view part : parts) {
        at = text.find(part, at);
        if (at == std::string::npos)
            return testing::AssertionFailure() << '"' << part << "\" is not in place in\n" << text;
        at += part.size();
    }
    return testing::AssertionSuccess();
}

testing::AssertionResult is_safe_for_a_terminal(const std::string& text) {
    for (const unsigned char byte : text) {
        if ((byte < ' ' && byte != '\n') || byte == 0x7f)
            return testing::AssertionFailure() << "it has the byte " << int{byte};
    }
    for (const char* character : {"\xe2\x80\xae\xe2\x80\xac", "\xe2\x80\xa8", "\xc2\x9b"}) {
        if (text.find(character) != std::string::npos)
            return testing::AssertionFailure() << "it has " << testing::PrintToString(character);
    }
    return testing::AssertionSuccess();
}

testing::AssertionResult nests(const Json::Value& trace) {
    std::map<int, std::vector<double>> open_ends;
    for (const Json::Value& event : trace["traceEvents"]) {
        if (event["ph"] != "X")
            continue;
        const double start = std::trunc(event["ts"].asDouble() * 1000);
        const double end = start + std::trunc(event["dur"].asDouble() * 1000);
        std::vector<double>& ends = open_ends[event["tid"].asInt()];
        while (!ends.empty() && ends.back() <= start)
            ends.pop_back();
        if (!ends.empty() && ends.back() < end)
            return testing::AssertionFailure() << "this sticks out: " << event.toStyledString();
        ends.push_back(end);
    }
    return testing::AssertionSuccess();
}

}  // namespace baton::tool
