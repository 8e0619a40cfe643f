// What the forms of a report must agree on: order, derived figures and wording. The texts that
// these return still hold the user's characters.
#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "profile/profile.h"

namespace baton::tool::report {

const char* role_name(wait_role role);

// The longest total wait first.
std::vector<const wait_site*> ranked(const profile& recorded, wait_role role);
std::vector<const futex_wait*> ranked(const std::vector<futex_wait>& waits);

// The entries of a map, the longest time first.
template <class Key, class Use>
std::vector<std::pair<Key, Use>> by_time(const std::map<Key, Use>& uses) {
    const auto time = [](const Use& use) {
        if constexpr (std::is_same_v<Use, double>)
            return use;
        else
            return use.time;
    };
    std::multimap<double, const std::pair<const Key, Use>*> order;
    for (const auto& entry : uses)
        order.emplace(-time(entry.second), &entry);
    std::vector<std::pair<Key, Use>> entries;
    entries.reserve(uses.size());
    for (const auto& place : order)
        entries.emplace_back(*place.second);
    return entries;
}

double total_wait(const profile& recorded, wait_role role);
double total_time(const std::map<std::size_t, tally>& stacks);

// Whether its counts and totals are scaled up from samples.
bool is_estimated(const wait_site& site);
bool is_estimated(const profile& recorded, wait_role role);
// What stands before a figure.
inline std::string estimate_mark(bool estimated) {
    return estimated ? "~" : "";
}

// A bucket's middle can lie above the longest wait in it. This never does.
double wait_quantile(const wait_site& site, double share);
double spin_time(const wait_site& site);

// As "ledger (mutex)".
std::string site_label(const wait_site& site);
// As "account::pay (bank.cc:31)".
std::string frame_text(const frame& place);
// Quoted as for a shell.
std::string command_text(const profile& recorded);
// As "exited with status 0 after 1.20 s".
std::string ending_text(const profile& recorded);
// Sentences on how complete the profile is.
std::vector<std::string> coverage_notes(const profile& recorded);

}  // namespace baton::tool::report
