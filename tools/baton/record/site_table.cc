#include "record/site_table.h"

#include <algorithm>
#include <utility>

namespace baton::tool {
namespace {

constexpr std::size_t most_families = 2048;
constexpr std::size_t most_rows = 8192;
constexpr std::size_t most_rows_in_family = 16;
constexpr std::size_t most_members_counted = 1000;

void add_site(wait_site& sum, const wait_site& part) {
    if (sum.samples == 0) {
        sum.kind = part.kind;
        sum.made_at = part.made_at;
    }
    sum.samples += part.samples;
    sum.waits.add(part.waits);
    sum.parked += part.parked;
    sum.woken += part.woken;
    sum.cross_node_hand_overs += part.cross_node_hand_overs;
    sum.longest = std::max(sum.longest, part.longest);
    sum.lengths.add(part.lengths);
    for (const auto stacks : {&wait_site::waiters, &wait_site::holders}) {
        for (const auto& [calls, waits] : part.*stacks)
            site_table::add_to(sum.*stacks, calls, site_table::other_stacks, waits);
    }
    for (const auto& [task, waits] : part.tasks)
        site_table::add_to(sum.tasks, task, site_table::other_tasks, waits);
}

// Numbers those that would otherwise look the same.
void make_names_unique(std::vector<wait_site>& sites) {
    using identity = std::tuple<wait_role, std::string, std::string>;
    std::map<identity, std::size_t> uses;
    for (const wait_site& each : sites)
        ++uses[{each.role, each.kind, each.name}];
    std::map<identity, std::size_t> numbers;
    for (wait_site& each : sites) {
        const identity plain{each.role, each.kind, each.name};
        if (uses[plain] == 1)
            continue;
        do {
            each.name = std::get<2>(plain) + " #" + std::to_string(++numbers[plain]);
        } while (uses.contains({each.role, each.kind, each.name}));
    }
}

}  // namespace

std::size_t site_table::new_row() {
    merged_into_.push_back(rows_.size());
    rows_.emplace_back();
    return merged_into_.back();
}

void site_table::merge(family& crowd) {
    crowd.shared_row = new_row();
    for (const auto& [identity, row] : crowd.rows) {
        add_site(rows_.back(), std::exchange(rows_[row], {}));
        merged_into_[row] = *crowd.shared_row;
    }
}

std::size_t site_table::row_of(const family_key& key, const family_member& member) {
    const bool has_room = families_.size() < most_families || families_.contains(key);
    family& own = families_[has_room ? key : family_key{key.role, "(all others)"}];
    own.shown = has_room ? member.shown : family_member::told_by::nothing;
    if (const auto known = own.rows.find(member.identity); known != own.rows.end())
        return known->second;
    if (!own.shared_row && (own.shown == family_member::told_by::nothing ||
                            own.rows.size() == most_rows_in_family || rows_.size() >= most_rows))
        merge(own);
    const std::size_t row = own.shared_row ? *own.shared_row : new_row();
    if (own.rows.size() < most_members_counted)
        own.rows.emplace(member.identity, row);
    return row;
}

wait_site& site_table::at(std::size_t row) {
    return rows_[merged_into_[row]];
}

std::vector<std::optional<std::size_t>> site_table::copy_to(std::vector<wait_site>& sites) const {
    std::vector<std::optional<std::size_t>> places(rows_.size());
    const auto copy = [&](std::size_t row, wait_role role, std::string name, std::size_t objects) {
        if (rows_[row].samples == 0)
            return;
        places[row] = sites.size();
        wait_site& site = sites.emplace_back(rows_[row]);
        site.role = role;
        site.name = std::move(name);
        site.objects = objects;
    };
    for (const auto& [key, each] : families_) {
        if (each.shared_row) {
            copy(*each.shared_row, key.role, key.name, each.rows.size());
            continue;
        }
        for (const auto& [identity, row] : each.rows) {
            const bool has_offset =
                each.shown == family_member::told_by::offset && identity.second != 0;
            copy(row, key.role,
                 key.name + (has_offset ? '+' + std::to_string(identity.second) : ""), 1);
        }
    }
    for (std::size_t row = 0; row < places.size(); ++row)
        places[row] = places[merged_into_[row]];
    make_names_unique(sites);
    return places;
}

}  // namespace baton::tool
