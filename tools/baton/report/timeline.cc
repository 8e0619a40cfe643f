// The timeline in the Trace Event format.
//
// Two slices of one thread must be apart, or one must lie inside the other. A task's waits are
// apart, and so are its states (running, ready), but a wait that spins starts in one state and may
// end in another. Waits are what the reader measures, so they stay whole and states are cut:
//
//   states  [ running      ][ ready ][ running      ]
//   waits           [ wait                  ]
//   result  [ run  ][ wait                  ][ run  ]
//                   [ run  ][ ready ][ run  ]
#include <cmath>

#include "report/json.h"
#include "report/reports.h"
#include "report/summary.h"

namespace baton::tool {
namespace report {
namespace {

std::uint64_t end_of(const slice& part) {
    return part.start + part.length;
}

// What encloses comes first. Equals keep their order.
void sort_slices(std::vector<slice>& slices) {
    std::stable_sort(slices.begin(), slices.end(), [](const slice& one, const slice& other) {
        return one.start != other.start ? one.start < other.start : one.length > other.length;
    });
}

// Clocks of different processors can disagree, so slices that should be apart are made so.
std::vector<slice> kept_apart(std::vector<slice> slices) {
    sort_slices(slices);
    std::vector<slice> apart;
    for (const slice& part : slices) {
        const std::uint64_t start = std::max(part.start, apart.empty() ? 0 : end_of(apart.back()));
        if (start < end_of(part))
            apart.push_back({part.track, start, end_of(part) - start, part.site});
    }
    return apart;
}

std::vector<slice> nested(const std::vector<slice>& waits, const std::vector<slice>& states) {
    // The wait that starts before a moment and ends after it.
    const auto wait_across = [&](std::uint64_t moment) -> const slice* {
        const auto wait = std::partition_point(
            waits.begin(), waits.end(), [&](const slice& part) { return end_of(part) <= moment; });
        return wait != waits.end() && wait->start < moment ? &*wait : nullptr;
    };
    std::vector<slice> all = waits;
    for (slice state : states) {
        const auto cut_at = [&](std::uint64_t moment) {
            if (moment <= state.start || moment >= end_of(state))
                return;
            all.push_back({state.track, state.start, moment - state.start, state.site});
            state = {state.track, moment, end_of(state) - moment, state.site};
        };
        if (const slice* wait = wait_across(state.start))
            cut_at(end_of(*wait));
        if (const slice* wait = wait_across(end_of(state)))
            cut_at(wait->start);
        all.push_back(state);
    }
    sort_slices(all);
    return all;
}

// Never a hair too small: a viewer that truncates would lose a nanosecond, and with it the nesting.
Json::Value microseconds(std::uint64_t nanoseconds) {
    const auto exact = static_cast<double>(nanoseconds);
    const double scaled = exact / 1000;
    return json_number(scaled * 1000 < exact ? std::nextafter(scaled, exact) : scaled);
}

Json::Value name_event(const char* what, int process, std::size_t thread, const std::string& name) {
    return json_object({{"ph", "M"},
                        {"name", what},
                        {"pid", process},
                        {"tid", thread},
                        {"args", json_object({{"name", name}})}});
}

Json::Value slice_event(const profile& recorded, int process, std::size_t thread,
                        const slice& part) {
    Json::Value event = json_object({{"ph", "X"}, {"pid", process}, {"tid", thread}});
    event["ts"] = microseconds(part.start);
    event["dur"] = microseconds(part.length);
    const wait_site* site = part.site ? &recorded.sites[*part.site] : nullptr;
    event["cat"] = site ? role_name(site->role) : "running";
    if (site && site->role != wait_role::ready) {
        event["name"] = site->name;
        event["args"]["kind"] = site->kind;
    } else {
        event["name"] = site ? "ready" : "running";
    }
    return event;
}

}  // namespace
}  // namespace report

std::string to_timeline(const profile& recorded) {
    using namespace report;
    std::vector<std::vector<slice>> waits(recorded.tracks.size());
    std::vector<std::vector<slice>> states(recorded.tracks.size());
    for (const slice& part : recorded.timeline) {
        const bool is_wait = part.site && recorded.sites[*part.site].role != wait_role::ready;
        (is_wait ? waits : states)[part.track].push_back(part);
    }

    // Perfetto wants ids of 32 bits and not 0, and takes a thread with its process's id for the
    // main one. So both are numbered here, and threads start above the processes.
    std::map<std::uint64_t, int> processes;
    json_lines events;
    for (const track& task : recorded.tracks) {
        const int next = static_cast<int>(processes.size()) + 1;
        if (processes.emplace(task.process, next).second)
            events.add(name_event("process_name", next, 0, "pid " + std::to_string(task.process)));
    }
    for (std::size_t at = 0; at < recorded.tracks.size(); ++at) {
        const int process = processes[recorded.tracks[at].process];
        const std::size_t thread = processes.size() + 1 + at;
        events.add(name_event("thread_name", process, thread, recorded.tracks[at].name));
        for (const slice& part : nested(kept_apart(waits[at]), kept_apart(states[at])))
            events.add(slice_event(recorded, process, thread, part));
    }
    const Json::Value about = json_object({{"command", command_text(recorded)},
                                           {"events_dropped", recorded.events_dropped},
                                           {"slices_left_out", recorded.slices_left_out}});
    return "{\"traceEvents\":" + events.text() +
           ",\n\"displayTimeUnit\":\"ns\",\n\"otherData\":" + json_text(about) + "}\n";
}

}  // namespace baton::tool
