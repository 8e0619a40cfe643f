// Two profiles side by side, to show whether a fix helped.
#include <cctype>
#include <cmath>
#include <tuple>

#include "report/columns.h"
#include "report/json.h"
#include "report/reports.h"
#include "report/summary.h"

namespace baton::tool {
namespace report {
namespace {

// One site in both profiles. It is missing from at most one.
struct site_change {
    const wait_site* before = nullptr;
    const wait_site* after = nullptr;
    // Never null.
    const wait_site* latest = after ? after : before;

    double change() const {
        return (after ? after->waits.time : 0) - (before ? before->waits.time : 0);
    }
};

// "bank.cc:12 in main #2" becomes "bank.cc: in main #2".
std::string without_lines(const std::string& name) {
    std::string rest;
    for (const char letter : name) {
        if (!rest.ends_with(':') || !std::isdigit(static_cast<unsigned char>(letter)))
            rest += letter;
    }
    return rest;
}

// Joins two halves if they, and no other halves, have one kind and one key.
void join_halves(std::vector<site_change>& changes, std::string (*key)(const std::string&)) {
    std::vector<site_change> joined;
    std::map<std::pair<std::string, std::string>, std::vector<site_change>> groups;
    for (const site_change& row : changes) {
        if (row.before && row.after)
            joined.push_back(row);
        else
            groups[{row.latest->kind, key(row.latest->name)}].push_back(row);
    }
    // In a group, the halves from before stay ahead of those from after.
    for (const auto& [name, halves] : groups) {
        if (halves.size() == 2 && halves[0].before && halves[1].after)
            joined.push_back({halves[0].before, halves[1].after});
        else
            joined.insert(joined.end(), halves.begin(), halves.end());
    }
    changes = std::move(joined);
}

// The largest change first.
std::vector<site_change> site_changes(const profile& before, const profile& after, wait_role role) {
    std::vector<site_change> changes;
    for (const wait_site* site : ranked(before, role))
        changes.push_back({site, nullptr});
    for (const wait_site* site : ranked(after, role))
        changes.push_back({nullptr, site});
    join_halves(changes, [](const std::string& name) { return name; });
    // A fix moves lines, and an unnamed object is named after its line.
    std::partition(changes.begin(), changes.end(), [](site_change row) { return row.before; });
    join_halves(changes, without_lines);
    std::sort(changes.begin(), changes.end(), [](site_change one, site_change other) {
        const auto order = [](site_change row) {
            return std::tuple<double, const std::string&, const std::string&>(
                -std::abs(row.change()), row.latest->name, row.latest->kind);
        };
        return order(one) < order(other);
    });
    return changes;
}

std::vector<std::string> diff_warnings(const profile& before, const profile& after) {
    std::vector<std::string> warnings;
    if (before.command != after.command)
        warnings.emplace_back("The commands differ, so the runs may not have done the same work.");
    for (const auto& [label, run] : {std::pair{"Before: ", &before}, {"After: ", &after}}) {
        if (run->events_dropped > 0)
            warnings.push_back(label + coverage_notes(*run).front());
        for (const std::string& warning : run->warnings)
            warnings.push_back(label + warning);
    }
    return warnings;
}

// Only a time that vanished is "-100%".
std::string ratio_text(double before, double after) {
    if (before < 1)
        return "";
    if (after >= 10 * before)
        return "x" + count_text(after / before);
    const double percent = std::abs(after - before) / before * 100;
    if (percent < 0.5)
        return "0%";
    return after > before ? "+" + whole_text(percent) + "%"
                          : "-" + whole_text(after > 0 ? std::min(percent, 99.0) : 100) + "%";
}

// The cells before, after, change and ratio.
std::vector<std::string> change_cells(double before, bool before_is_estimated, double after,
                                      bool after_is_estimated) {
    const double size = std::abs(after - before);
    const std::string sign = size < 0.5 ? "" : after < before ? "-" : "+";
    return {estimate_mark(before_is_estimated) + time_text(before),
            estimate_mark(after_is_estimated) + time_text(after), sign + time_text(size),
            ratio_text(before, after)};
}

std::vector<std::string> site_cells(const site_change& row) {
    std::string name = site_label(*row.latest);
    const auto time = [](const wait_site* site) { return site ? site->waits.time : 0; };
    const auto estimated = [](const wait_site* site) { return site && is_estimated(*site); };
    std::vector<std::string> cells = change_cells(time(row.before), estimated(row.before),
                                                  time(row.after), estimated(row.after));
    if (!row.before || !row.after) {
        cells[row.before ? 1 : 0] = "-";
        cells[3] = row.before ? "gone" : "new";
    } else if (row.before->name != row.after->name) {
        name += ", was " + row.before->name;
    }
    cells.push_back(name);
    return cells;
}

Json::Value site_figures(const wait_site* site) {
    if (!site)
        return {};
    return json_object({{"name", site->name},
                        {"count", json_number(std::round(site->waits.count))},
                        {"total_ns", json_number(std::round(site->waits.time))},
                        {"estimated", is_estimated(*site)}});
}

struct diff_section {
    wait_role role;
    const char* title;
    const char* noun;
    const char* list_key;
    const char* total_key;
};

constexpr diff_section diff_sections[] = {
    {wait_role::lock, "Lock contention", "lock", "locks", "lock_wait_ns"},
    {wait_role::event, "Waiting for events", "event", "events", "event_wait_ns"},
    {wait_role::ready, "Ready but not running", "task", "ready", "ready_ns"},
};

Json::Value run_figures(const profile& run) {
    Json::Value figures = json_object({{"command", json_array(run.command)},
                                       {"ending", run.ending},
                                       {"duration_ns", run.duration}});
    for (const diff_section& section : diff_sections)
        figures[section.total_key] = json_number(std::round(total_wait(run, section.role)));
    return figures;
}

}  // namespace
}  // namespace report

std::string diff_table(const profile& before, const profile& after, std::size_t top) {
    using namespace report;
    columns runs("ll");
    runs.add({"Before:", command_text(before) + ", " + ending_text(before)});
    runs.add({"After:", command_text(after) + ", " + ending_text(after)});

    columns totals("lrrrr");
    totals.add({"", "before", "after", "change"});
    const auto add_total = [&](const char* title, std::vector<std::string> cells) {
        cells.insert(cells.begin(), title);
        totals.add(std::move(cells));
    };
    add_total("Run time", change_cells(static_cast<double>(before.duration), false,
                                       static_cast<double>(after.duration), false));
    std::string lists;
    bool estimated = false;
    for (const diff_section& section : diff_sections) {
        const wait_role role = section.role;
        estimated |= is_estimated(before, role) || is_estimated(after, role);
        add_total(section.title, change_cells(total_wait(before, role), is_estimated(before, role),
                                              total_wait(after, role), is_estimated(after, role)));
        std::vector<site_change> changes = site_changes(before, after, role);
        lists.append("\n").append(section.title);
        if (changes.empty()) {
            lists += ": none in either run\n";
            continue;
        }
        constexpr std::size_t brief = 3;
        const std::string rest =
            cut_to_top(changes, role == wait_role::lock ? top : std::min(top, brief), section.noun);
        columns table("rrrrl");
        table.add({"before", "after", "change", "", section.noun});
        for (const site_change& row : changes)
            table.add(site_cells(row));
        lists.append("\n").append(table.text(2)).append(rest);
    }

    std::string notes = estimated ? "Figures with ~ are estimated from samples.\n" : "";
    for (const std::string& warning : diff_warnings(before, after))
        notes.append("Warning: ").append(visible(warning)).push_back('\n');
    return runs.text(0) + "\n" + totals.text(0) + lists + (notes.empty() ? "" : "\n") + notes;
}

std::string diff_json(const profile& before, const profile& after) {
    using namespace report;
    json_document document("baton-diff", 1);
    document.add("before", run_figures(before));
    document.add("after", run_figures(after));
    for (const diff_section& section : diff_sections) {
        json_lines list;
        for (const site_change& row : site_changes(before, after, section.role)) {
            const char* status = !row.before ? "new" : !row.after ? "gone" : "both";
            list.add(json_object({{"name", row.latest->name},
                                  {"kind", row.latest->kind},
                                  {"status", status},
                                  {"before", site_figures(row.before)},
                                  {"after", site_figures(row.after)},
                                  {"change_ns", json_number(std::round(row.change()))}}));
        }
        document.add_text(section.list_key, list.text());
    }
    document.add("warnings", json_array(diff_warnings(before, after)));
    return document.text();
}

}  // namespace baton::tool
