// The kernel's own answers, in its own node numbers, to check the library's against.
#pragma once

#include <numaif.h>
#include <sched.h>

#include <map>
#include <thread>

#include "numa/cpu_mask.h"

namespace guest {

using baton::detail::cpu_mask;

inline unsigned node_of_caller() {
    unsigned node = ~0U;
    getcpu(nullptr, &node);
    return node;
}

// Negative if the page is not in memory.
inline int node_of_page(const volatile void* address) {
    void* page = const_cast<void*>(address);
    int node = -1;
    move_pages(0, 1, &page, nullptr, &node, 0);
    return node;
}

// The caller's allowed processors, found by visiting each.
inline std::map<unsigned, cpu_mask> cpus_by_node() {
    std::map<unsigned, cpu_mask> found;
    const cpu_mask allowed = cpu_mask::of_this_thread();
    std::jthread([&] {
        for (unsigned cpu = 0; cpu < cpu_mask::capacity; ++cpu) {
            if (allowed.contains(cpu) && cpu_mask{cpu}.confine_this_thread())
                found[node_of_caller()].add(cpu);
        }
    }).join();
    return found;
}

}  // namespace guest
