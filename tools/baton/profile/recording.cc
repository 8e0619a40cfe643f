#include "profile/recording.h"

#include <json/reader.h>

#include <charconv>
#include <limits>
#include <memory>
#include <set>
#include <stdexcept>
#include <tuple>

#include "report/json.h"
#include "report/summary.h"
#include "report/text.h"

namespace baton::tool {
namespace {

using report::json_array;
using report::json_number;
using report::json_object;
using report::json_row;

constexpr std::string_view recording_start = R"({"format":"baton-recording")";

// Writing.

template <class Key>
Json::Value stored_tallies(const std::map<Key, tally>& tallies) {
    return json_array(tallies, [](const auto& entry) {
        return json_row(
            {entry.first, json_number(entry.second.count), json_number(entry.second.time)});
    });
}

template <class Key>
Json::Value stored_weights(const std::map<Key, double>& weights) {
    return json_array(weights, [](const auto& entry) {
        return json_row({entry.first, json_number(entry.second)});
    });
}

Json::Value stored_site(const wait_site& site) {
    Json::Value item = json_object({
        {"role", report::role_name(site.role)},
        {"name", site.name},
        {"kind", site.kind},
        {"made_at", site.made_at},
        {"objects", site.objects},
        {"samples", site.samples},
        {"count", json_number(site.waits.count)},
        {"time", json_number(site.waits.time)},
        {"parked", json_number(site.parked)},
        {"woken", json_number(site.woken)},
        {"cross_node_hand_overs", json_number(site.cross_node_hand_overs)},
        {"longest", json_number(site.longest)},
    });
    item["lengths"] = stored_weights(site.lengths.weights);
    item["waiters"] = stored_tallies(site.waiters);
    item["holders"] = stored_tallies(site.holders);
    item["tasks"] = stored_tallies(site.tasks);
    return item;
}

Json::Value stored_kernel(const kernel_view& kernel) {
    Json::Value item;
    item["cpu"] = json_array(kernel.cpu, [](const auto& task) {
        const cpu_use& use = task.second;
        return json_row({task.first, json_number(use.time), stored_weights(use.functions)});
    });
    item["futex_waits"] = json_array(kernel.futex_waits, [](const futex_wait& wait) {
        return json_row(
            {wait.task, wait.word, json_number(wait.waits.count), json_number(wait.waits.time)});
    });
    return item;
}

// Most of a recording, and rewritten while the program runs: it is not worth a tree node a number.
std::string stored_timeline(const std::vector<slice>& timeline) {
    std::string text = "[";
    const auto add = [&](std::uint64_t number) {
        char digits[20];
        text.append(digits, std::to_chars(digits, std::end(digits), number).ptr).push_back(',');
    };
    for (const slice& part : timeline) {
        add(part.track);
        add(part.start);
        add(part.length);
        add(part.site ? *part.site + 1 : 0);
    }
    if (!timeline.empty())
        text.pop_back();
    return text + "]";
}

// Reading.

[[noreturn]] void damaged(const std::string& how) {
    throw std::runtime_error("is damaged: " + how);
}

// A value that knows its path in the file, and checks whatever is taken from it.
class stored {
public:
    stored(const Json::Value& value, std::string path) : value_(&value), path_(std::move(path)) {}

    void require(bool holds, const char* otherwise) const {
        if (!holds)
            damaged(path_ + " " + (value_->isNull() ? "is missing" : otherwise));
    }

    bool is_present() const { return !value_->isNull(); }

    stored operator[](const char* key) const {
        require(value_->isObject(), "is not an object");
        return {(*value_)[key], path_.empty() ? key : path_ + "." + key};
    }

    std::vector<stored> items(std::size_t at_least = 0) const {
        require(value_->isArray(), "is not a list");
        require(value_->size() >= at_least, "is too short");
        std::vector<stored> all;
        all.reserve(value_->size());
        for (const Json::Value& item : *value_)
            all.emplace_back(item, path_ + "[" + std::to_string(all.size()) + "]");
        return all;
    }

    std::string text() const {
        require(value_->isString(), "is not a text");
        std::string found = value_->asString();
        require(report::is_utf8(found), "is not valid UTF-8");
        return found;
    }

    std::uint64_t whole(std::uint64_t most = std::numeric_limits<std::uint64_t>::max()) const {
        require(value_->isUInt64(), "is not a whole number from 0 up");
        require(value_->asUInt64() <= most, "is too large");
        return value_->asUInt64();
    }

    std::size_t place(std::size_t size) const {
        require(whole() < size, "refers to something that is not there");
        return whole();
    }

    // The limit is a million tasks that wait for thirty years, and keeps all sums finite.
    double amount() const {
        require(value_->isNumeric() && value_->asDouble() >= 0, "is not a number from 0 up");
        require(value_->asDouble() <= 1e24, "is too large");
        return std::abs(value_->asDouble());
    }

private:
    const Json::Value* value_;
    std::string path_;
};

// Reads rows whose first cell is a key.
template <class Key, class Use, class Read>
void read_rows(std::map<Key, Use>& into, const stored& list, std::size_t cells, Read read) {
    for (const stored& row : list.items())
        row.require(into.insert(read(row.items(cells))).second, "repeats an earlier row's key");
}

using stored_row = std::vector<stored>;

wait_role read_role(const stored& field) {
    for (const wait_role role : {wait_role::lock, wait_role::event, wait_role::ready}) {
        if (field.text() == report::role_name(role))
            return role;
    }
    field.require(false, "is not lock, event or ready");
    return {};
}

wait_site read_site(const stored& item, std::size_t stacks) {
    wait_site site;
    site.role = read_role(item["role"]);
    site.name = item["name"].text();
    site.kind = item["kind"].text();
    item["kind"].require(site.role != wait_role::ready || site.kind.empty(), "should be empty");
    site.made_at = item["made_at"].text();
    site.objects = item["objects"].whole();
    site.samples = item["samples"].whole();
    site.waits = {item["count"].amount(), item["time"].amount()};
    // Sums of estimates are rounded apart, so a part that exceeds its whole is not damage.
    site.parked = std::min(item["parked"].amount(), site.waits.time);
    site.woken = std::min(item["woken"].amount(), site.parked);
    site.cross_node_hand_overs = item["cross_node_hand_overs"].amount();
    site.longest = item["longest"].amount();
    read_rows(site.lengths.weights, item["lengths"], 2, [](const stored_row& row) {
        return std::pair{static_cast<int>(row[0].whole(histogram::last_bucket)), row[1].amount()};
    });
    const auto by_stack = [&](const stored_row& row) {
        return std::pair{row[0].place(stacks), tally{row[1].amount(), row[2].amount()}};
    };
    read_rows(site.waiters, item["waiters"], 3, by_stack);
    read_rows(site.holders, item["holders"], 3, by_stack);
    read_rows(site.tasks, item["tasks"], 3, [](const stored_row& row) {
        return std::pair{row[0].text(), tally{row[1].amount(), row[2].amount()}};
    });
    return site;
}

void read_timeline(profile& into, const stored& list) {
    // So that a slice's end fits in 63 bits.
    constexpr std::uint64_t latest = (std::uint64_t{1} << 62) - 1;
    const stored_row numbers = list.items();
    list.require(numbers.size() % 4 == 0, "does not have four numbers for each slice");
    for (std::size_t at = 0; at < numbers.size(); at += 4) {
        slice& part = into.timeline.emplace_back();
        part.track = numbers[at].place(into.tracks.size());
        part.start = numbers[at + 1].whole(latest);
        part.length = numbers[at + 2].whole(latest);
        if (const std::size_t site = numbers[at + 3].place(into.sites.size() + 1))
            part.site = site - 1;
    }
}

kernel_view read_kernel(const stored& item) {
    kernel_view kernel;
    read_rows(kernel.cpu, item["cpu"], 3, [](const stored_row& row) {
        cpu_use use{row[1].amount(), {}};
        read_rows(use.functions, row[2], 2, [](const stored_row& function) {
            return std::pair{function[0].text(), function[1].amount()};
        });
        return std::pair{row[0].text(), use};
    });
    for (const stored& wait : item["futex_waits"].items()) {
        const stored_row row = wait.items(4);
        kernel.futex_waits.push_back(
            {row[0].text(), row[1].text(), {row[2].amount(), row[3].amount()}});
    }
    return kernel;
}

profile read_profile(const stored& root) {
    profile found;
    root["version"].require(root["version"].whole(recording_version) > 0, "is 0");
    for (const stored& word : root["command"].items())
        found.command.push_back(word.text());
    found.ending = root["ending"].text();
    found.duration = root["duration"].whole();
    found.processes = root["processes"].whole();
    found.events_recorded = root["events_recorded"].whole();
    found.events_dropped = root["events_dropped"].whole();
    found.slices_left_out = root["slices_left_out"].whole();
    for (const stored& warning : root["warnings"].items())
        found.warnings.push_back(warning.text());
    for (const stored& item : root["frames"].items()) {
        const stored_row row = item.items(3);
        const auto line = static_cast<int>(row[2].whole(std::numeric_limits<int>::max()));
        found.frames.push_back({row[0].text(), row[1].text(), line});
    }
    for (const stored& item : root["stacks"].items()) {
        stack& frames = found.stacks.emplace_back();
        for (const stored& place : item.items())
            frames.push_back(place.place(found.frames.size()));
    }
    std::set<std::tuple<wait_role, std::string, std::string>> seen;
    for (const stored& item : root["sites"].items()) {
        const wait_site& site = found.sites.emplace_back(read_site(item, found.stacks.size()));
        item.require(seen.emplace(site.role, site.kind, site.name).second,
                     "has the role, kind and name of an earlier site");
    }
    for (const stored& item : root["tracks"].items()) {
        const stored_row row = item.items(2);
        found.tracks.push_back({row[0].whole(), row[1].text()});
    }
    read_timeline(found, root["timeline"]);
    if (root["kernel"].is_present())
        found.kernel = read_kernel(root["kernel"]);
    return found;
}

// Reports spell out what a recording only refers to, so a small file could ask for terabytes.
void check_spelled_out_size(const profile& found, std::size_t file_size) {
    constexpr std::size_t frame_overhead = 256;
    std::size_t left = (std::size_t{256} << 20) + 64 * file_size;
    const auto spend = [&](std::size_t size) {
        if (size > left)
            damaged("its stacks and names would make a report far larger than any real one");
        left -= size;
    };
    const auto label_size = [](const wait_site& site) {
        return site.name.size() + site.kind.size();
    };
    for (const wait_site& site : found.sites) {
        for (const auto* tallies : {&site.waiters, &site.holders}) {
            for (const auto& [place, waits] : *tallies) {
                spend(label_size(site));
                for (const std::size_t at : found.stacks[place])
                    spend(frame_overhead + found.frames[at].function.size() +
                          found.frames[at].file.size());
            }
        }
    }
    for (const slice& part : found.timeline)
        spend(part.site ? label_size(found.sites[*part.site]) : 0);
}

// The start of a file without blanks, since a tool such as jq may have laid it out anew.
std::string squeezed_start(std::string_view text) {
    std::string start(text.substr(0, 64));
    std::erase_if(start, [](char letter) {
        return std::string_view(" \t\r\n").find(letter) != std::string_view::npos;
    });
    return start;
}

// Before any parsing, since the rest of a newer recording may be anything.
void check_start(std::string_view text) {
    if (text.empty())
        throw std::runtime_error("is empty");
    const std::string start = squeezed_start(text);
    if (!start.starts_with(recording_start)) {
        if (!start.empty() && text.size() < 64 && recording_start.starts_with(start))
            throw std::runtime_error("is cut short");
        throw std::runtime_error(start.starts_with(R"({"format":"baton-)")
                                     ? "is not a Baton recording, but a report made of one"
                                     : "is not a Baton recording");
    }
    const std::string before_version = std::string(recording_start) + R"(,"version":)";
    std::uint64_t version = 0;
    if (start.starts_with(before_version))
        std::from_chars(start.data() + before_version.size(), start.data() + start.size(), version);
    if (version > recording_version) {
        throw std::runtime_error("has format version " + std::to_string(version) +
                                 ", but this baton reads only up to version " +
                                 std::to_string(recording_version) + "; use a newer baton");
    }
}

Json::Value parse_recording(std::string_view text) {
    // Each value takes some 200 bytes while it is read.
    if (std::count(text.begin(), text.end(), ',') + std::count(text.begin(), text.end(), '[') >
        10'000'000)
        damaged("it holds far more values than any real recording");
    Json::CharReaderBuilder builder;
    Json::CharReaderBuilder::strictMode(&builder.settings_);
    builder["stackLimit"] = 32;
    const std::unique_ptr<Json::CharReader> reader(builder.newCharReader());
    Json::Value root;
    std::string errors;
    try {
        if (reader->parse(text.data(), text.data() + text.size(), &root, &errors))
            return root;
    } catch (const Json::Exception&) {
        damaged("its JSON is nested too deeply");
    }
    // Only the last line starts with this brace.
    if (text.find("\n}") == std::string_view::npos)
        throw std::runtime_error("is cut short");
    // JsonCpp's first line is as "* Line 3, Column 7". The others may quote the file.
    const std::string where = errors.substr(0, errors.find('\n'));
    damaged("it is not valid JSON (" + where.substr(std::min<std::size_t>(2, where.size())) + ")");
}

}  // namespace

std::string to_recording(const profile& recorded) {
    report::json_document document("baton-recording", recording_version);
    document.add("command", json_array(recorded.command));
    document.add("ending", recorded.ending);
    document.add("duration", recorded.duration);
    document.add("processes", recorded.processes);
    document.add("events_recorded", recorded.events_recorded);
    document.add("events_dropped", recorded.events_dropped);
    document.add("slices_left_out", recorded.slices_left_out);
    document.add("warnings", json_array(recorded.warnings));
    document.add("frames", json_array(recorded.frames, [](const frame& place) {
                     return json_row({place.function, place.file, place.line});
                 }));
    document.add("stacks", json_array(recorded.stacks,
                                      [](const stack& frames) { return json_array(frames); }));
    report::json_lines sites;
    for (const wait_site& site : recorded.sites)
        sites.add(stored_site(site));
    document.add_text("sites", sites.text());
    document.add("tracks", json_array(recorded.tracks, [](const track& task) {
                     return json_row({task.process, task.name});
                 }));
    document.add_text("timeline", stored_timeline(recorded.timeline));
    if (recorded.kernel)
        document.add("kernel", stored_kernel(*recorded.kernel));
    return document.text();
}

bool starts_as_recording(std::string_view start) {
    return squeezed_start(start).starts_with(recording_start);
}

profile from_recording(std::string_view text) {
    check_start(text);
    const Json::Value root = parse_recording(text);
    profile found = read_profile({root, ""});
    check_spelled_out_size(found, text.size());
    return found;
}

}  // namespace baton::tool
