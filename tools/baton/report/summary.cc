#include "report/summary.h"

#include <tuple>

#include "report/units.h"

namespace baton::tool::report {
namespace {

std::string shell_word(const std::string& word) {
    if (!word.empty() && word.find_first_of(" \t\n'\"\\$`&|;<>()*?[]{}#~!") == std::string::npos)
        return word;
    std::string quoted = "'";
    for (const char letter : word)
        quoted += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
    return quoted + "'";
}

std::string sampling_note(const profile& recorded) {
    double samples = 0;
    double waits = 0;
    bool estimated = false;
    for (const wait_site& site : recorded.sites) {
        samples += static_cast<double>(site.samples);
        waits += site.waits.count;
        estimated |= is_estimated(site);
    }
    if (!estimated)
        return "Waits were not sampled.";
    return "Waits were sampled: " + counted(samples, "sample") + " for about " +
           counted(waits, "wait") + ". Figures with ~ are estimates.";
}

}  // namespace

const char* role_name(wait_role role) {
    return role == wait_role::lock ? "lock" : role == wait_role::event ? "event" : "ready";
}

std::vector<const wait_site*> ranked(const profile& recorded, wait_role role) {
    std::vector<const wait_site*> sites;
    for (const wait_site& site : recorded.sites) {
        if (site.role == role)
            sites.push_back(&site);
    }
    std::sort(sites.begin(), sites.end(), [](const wait_site* one, const wait_site* other) {
        return std::tie(other->waits.time, one->name, one->kind) <
               std::tie(one->waits.time, other->name, other->kind);
    });
    return sites;
}

std::vector<const futex_wait*> ranked(const std::vector<futex_wait>& waits) {
    std::vector<const futex_wait*> order;
    order.reserve(waits.size());
    for (const futex_wait& wait : waits)
        order.push_back(&wait);
    std::sort(order.begin(), order.end(), [](const futex_wait* one, const futex_wait* other) {
        return std::tie(other->waits.time, one) < std::tie(one->waits.time, other);
    });
    return order;
}

double total_wait(const profile& recorded, wait_role role) {
    double total = 0;
    for (const wait_site& site : recorded.sites)
        total += site.role == role ? site.waits.time : 0;
    return total;
}

double total_time(const std::map<std::size_t, tally>& stacks) {
    double total = 0;
    for (const auto& [place, waits] : stacks)
        total += waits.time;
    return total;
}

bool is_estimated(const wait_site& site) {
    return site.waits.count >= static_cast<double>(site.samples) + 0.5;
}

bool is_estimated(const profile& recorded, wait_role role) {
    return std::any_of(recorded.sites.begin(), recorded.sites.end(), [&](const wait_site& site) {
        return site.role == role && is_estimated(site);
    });
}

double wait_quantile(const wait_site& site, double share) {
    return std::min(site.lengths.quantile(share), site.longest);
}

double spin_time(const wait_site& site) {
    return std::max(site.waits.time - site.parked, 0.0);
}

std::string site_label(const wait_site& site) {
    return site.kind.empty() ? site.name : site.name + " (" + site.kind + ")";
}

std::string frame_text(const frame& place) {
    const std::string where = place.file + (place.line ? ":" + std::to_string(place.line) : "");
    if (place.function.empty())
        return where.empty() ? "(unknown)" : where;
    return where.empty() ? place.function : place.function + " (" + where + ")";
}

std::string command_text(const profile& recorded) {
    std::string text;
    for (const std::string& word : recorded.command)
        text.append(text.empty() ? "" : " ").append(shell_word(word));
    return text.empty() ? "(unknown command)" : text;
}

std::string ending_text(const profile& recorded) {
    std::string text = recorded.ending.empty() ? "ran for " : recorded.ending + " after ";
    text += time_text(static_cast<double>(recorded.duration));
    if (recorded.processes > 1)
        text += ", in " + count_text(static_cast<double>(recorded.processes)) + " processes";
    return text;
}

std::vector<std::string> coverage_notes(const profile& recorded) {
    const auto number = [](std::uint64_t count, const char* noun) {
        return counted(static_cast<double>(count), noun);
    };
    std::string events = "Recorded " + number(recorded.events_recorded, "event") + " and dropped ";
    events +=
        recorded.events_dropped == 0
            ? "none."
            : count_text(static_cast<double>(recorded.events_dropped)) + ", which the totals lack.";
    std::vector<std::string> notes{events, sampling_note(recorded)};
    if (recorded.slices_left_out > 0) {
        notes.push_back("The timeline leaves out " +
                        number(recorded.slices_left_out, "short slice") + ".");
    }
    return notes;
}

}  // namespace baton::tool::report
