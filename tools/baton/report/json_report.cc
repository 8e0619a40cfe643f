// The ranked report for scripts. docs/profile-formats.md has the format.
#include <cmath>

#include "report/json.h"
#include "report/reports.h"
#include "report/summary.h"

namespace baton::tool {
namespace report {
namespace {

Json::Value rounded(double number) {
    return json_number(std::round(number));
}

Json::Value with_tally(Json::Value object, const tally& waits) {
    object["count"] = rounded(waits.count);
    object["total_ns"] = rounded(waits.time);
    return object;
}

Json::Value spelled_stacks(const profile& recorded, const std::map<std::size_t, tally>& stacks) {
    const auto spell = [&](std::size_t at) {
        const frame& place = recorded.frames[at];
        return json_object(
            {{"function", place.function}, {"file", place.file}, {"line", place.line}});
    };
    return json_array(by_time(stacks), [&](const auto& entry) {
        Json::Value item;
        item["stack"] = json_array(recorded.stacks[entry.first], spell);
        return with_tally(std::move(item), entry.second);
    });
}

Json::Value reported_site(const profile& recorded, const wait_site& site) {
    Json::Value item = json_object({
        {"name", site.name},
        {"samples", site.samples},
        {"estimated", is_estimated(site)},
        {"median_ns", rounded(wait_quantile(site, 0.5))},
        {"p99_ns", rounded(wait_quantile(site, 0.99))},
        {"longest_ns", rounded(site.longest)},
    });
    if (site.role != wait_role::ready) {
        item["kind"] = site.kind;
        item["made_at"] = site.made_at;
        item["objects"] = site.objects;
        item["parked_ns"] = rounded(site.parked);
        item["woken_ns"] = rounded(site.woken);
        item["waiters"] = spelled_stacks(recorded, site.waiters);
        item["tasks"] = json_array(by_time(site.tasks), [](const auto& task) {
            return with_tally(json_object({{"name", task.first}}), task.second);
        });
    }
    if (site.role == wait_role::lock) {
        item["spin_ns"] = rounded(spin_time(site));
        item["cross_node_hand_overs"] = rounded(site.cross_node_hand_overs);
        item["holders"] = spelled_stacks(recorded, site.holders);
    }
    return with_tally(std::move(item), site.waits);
}

std::string reported_sites(const profile& recorded, wait_role role) {
    json_lines list;
    for (const wait_site* site : ranked(recorded, role))
        list.add(reported_site(recorded, *site));
    return list.text();
}

Json::Value reported_kernel(const kernel_view& kernel) {
    const auto named_time = [](const std::string& name, double time) {
        return json_object({{"name", name}, {"total_ns", rounded(time)}});
    };
    Json::Value item;
    item["cpu"] = json_array(by_time(kernel.cpu), [&](const auto& task) {
        Json::Value use = named_time(task.first, task.second.time);
        use["functions"] = json_array(by_time(task.second.functions), [&](const auto& function) {
            return named_time(function.first, function.second);
        });
        return use;
    });
    item["futex_waits"] = json_array(ranked(kernel.futex_waits), [](const futex_wait* wait) {
        return with_tally(json_object({{"task", wait->task}, {"word", wait->word}}), wait->waits);
    });
    return item;
}

}  // namespace
}  // namespace report

std::string to_json(const profile& recorded) {
    using namespace report;
    json_document document("baton-report", 1);
    document.add("command", json_array(recorded.command));
    document.add("ending", recorded.ending);
    document.add("duration_ns", recorded.duration);
    document.add("processes", recorded.processes);
    document.add("lock_wait_ns", rounded(total_wait(recorded, wait_role::lock)));
    document.add_text("locks", reported_sites(recorded, wait_role::lock));
    document.add_text("events", reported_sites(recorded, wait_role::event));
    document.add_text("ready", reported_sites(recorded, wait_role::ready));
    document.add("kernel", recorded.kernel ? reported_kernel(*recorded.kernel) : Json::Value());
    document.add("events_recorded", recorded.events_recorded);
    document.add("events_dropped", recorded.events_dropped);
    document.add("slices_left_out", recorded.slices_left_out);
    document.add("warnings", json_array(recorded.warnings));
    return document.text();
}

}  // namespace baton::tool
