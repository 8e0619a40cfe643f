// Which lock has been taken while which other was held. A lock is known by its address, until it is
// forgotten.
#pragma once

#include <baton/detail/wait_queue.h>

#include <array>

#include "debug/backtrace.h"
#include "debug/malloc_allocator.h"

namespace baton::detail {

struct known_lock {
    const void* address;
    wait_kind kind;
};

struct lock_step {
    known_lock held;
    known_lock taken;
    // Who first did so, and where.
    std::array<char, 96> who;
    backtrace trace;
};

class lock_graph {
public:
    bool has(const void* held, const void* taken) const;

    // Returns the steps that already lead the other way, or none.
    by_malloc::vector<lock_step> add(const lock_step& step);

    void forget(const void* lock);

private:
    struct node {
        by_malloc::unordered_map<const void*, lock_step> later;
        by_malloc::unordered_set<const void*> earlier;
    };

    by_malloc::vector<lock_step> find_path(const void* from, const void* to) const;

    by_malloc::unordered_map<const void*, node> nodes_;
};

}  // namespace baton::detail
