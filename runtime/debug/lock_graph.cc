#include "debug/lock_graph.h"

#include <algorithm>

namespace baton::detail {

bool lock_graph::has(const void* held, const void* taken) const {
    const auto found = nodes_.find(held);
    return found != nodes_.end() && found->second.later.contains(taken);
}

// Breadth first, so that the path is a shortest one. The bound keeps a new step cheap where a
// program has very many locks.
by_malloc::vector<lock_step> lock_graph::find_path(const void* from, const void* to) const {
    constexpr std::size_t most_visited = 1024;
    by_malloc::unordered_map<const void*, const lock_step*> reached_by{{from, nullptr}};
    by_malloc::vector<const void*> queue{from};
    for (std::size_t next = 0; next < queue.size() && !reached_by.contains(to); ++next) {
        const auto& steps = nodes_.at(queue[next]).later;
        if (const auto last = steps.find(to); last != steps.end())
            reached_by.emplace(to, &last->second);
        for (auto step = steps.begin(); step != steps.end() && queue.size() < most_visited;
             ++step) {
            if (reached_by.emplace(step->first, &step->second).second)
                queue.push_back(step->first);
        }
    }
    by_malloc::vector<lock_step> path;
    for (const lock_step* step = reached_by[to]; step; step = reached_by[step->held.address])
        path.push_back(*step);
    std::ranges::reverse(path);
    return path;
}

by_malloc::vector<lock_step> lock_graph::add(const lock_step& step) {
    node& held = nodes_[step.held.address];
    node& taken = nodes_[step.taken.address];
    const bool may_close_cycle = !held.earlier.empty() && !taken.later.empty();
    held.later.emplace(step.taken.address, step);
    taken.earlier.insert(step.held.address);
    return may_close_cycle ? find_path(step.taken.address, step.held.address)
                           : by_malloc::vector<lock_step>{};
}

void lock_graph::forget(const void* lock) {
    const auto found = nodes_.find(lock);
    if (found == nodes_.end())
        return;
    for (const auto& [later, step] : found->second.later)
        nodes_.at(later).earlier.erase(lock);
    for (const void* earlier : found->second.earlier)
        nodes_.at(earlier).later.erase(lock);
    nodes_.erase(found);
}

}  // namespace baton::detail
