// The explorer's state in an explored process.
#pragma once

#include <memory_resource>
#include <thread>

#include "base/futex.h"
#include "base/spin_lock.h"
#include "explore/hooks.h"
#include "explore/turns.h"

namespace baton::detail::explore {

// Its memory is not malloc's, which a section must not call (SHORT-HOLD).
struct stage {
    stage(run_page& shared, void* room, std::size_t size)
        : page(shared), arena(room, size, std::pmr::null_memory_resource()) {}

    run_page& page;
    std::pmr::monotonic_buffer_resource arena;
    std::pmr::unsynchronized_pool_resource memory{&arena};

    // It guards the next two, and is contended only once a strand is away.
    spin_lock lock;
    turns order{page, memory};
    // Of the runtime that was last seen, so that a plain thread's choice keeps its order too.
    bool is_cooperative = false;

    atomic<unsigned> turn_keepers;
    // The thread that takes the turn from a strand that is stuck (prompter.cc).
    std::thread prompter;
    doorbell prompter_bell;
};

// Never freed.
extern stage* the_stage;

void start_prompter();
void stop_prompter() noexcept;

// Makes the strand that has been given the turn run, from any thread.
void summon(worker* here, strand& next) noexcept;

}  // namespace baton::detail::explore
