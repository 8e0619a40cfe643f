// What the hardware charges for the steps that a runtime cannot do without.
#include <baton/arch/atomic.h>
#include <baton/arch/context.h>
#include <baton/arch/cpu.h>
#include <pthread.h>
#include <sched.h>

#include <array>
#include <cfenv>
#include <thread>
#include <vector>

#include "harness.h"

namespace {

using namespace baton::detail;
using perf::count;

// Saves the registers and changes stacks, and nothing more. As between two tasks, both sides do it
// at the same place, so the processor predicts the return.
count context(count operations) {
    struct sides {
        [[gnu::noinline]] void bounce(int self) {
            while (++switches < wanted)
                baton_context_switch(&saved[self], saved[1 - self]);
        }

        count wanted;
        count switches = 0;
        std::array<void*, 2> saved{};
    } both{operations + 1};
    alignas(16) static std::array<std::byte, 65536> stack;
    const auto partner = [](void* argument) {
        sides& shared = *static_cast<sides*>(argument);
        shared.bounce(1);
        return shared.saved[0];
    };
    baton_context_start(both.saved.data(), stack.data() + stack.size(), partner, &both);
    both.bounce(0);
    return both.switches;
}

// The floating-point modes belong to a task, so each switch must save and restore them.
count float_modes(count operations) {
    arch::float_state modes;
    std::fesetround(FE_UPWARD);
    arch::save_float_state(modes);
    std::fesetround(FE_DOWNWARD);
    arch::restore_float_state(modes);
    for (count i = 0; i < operations; ++i) {
        arch::save_float_state(modes);
        arch::restore_float_state(modes);
    }
    perf::check("the rounding mode", std::fegetround(), FE_UPWARD);
    return operations;
}

count compare_and_swap(count operations) {
    atomic<count> word;
    for (count i = 0; i < operations; ++i) {
        count expected = i;
        word.compare_exchange(expected, i + 1, acq_rel);
    }
    perf::check("the word", word.load(relaxed), operations);
    return operations;
}

// Two pinned threads take turns to write one word.
count cache_line(count operations) {
    cpu_set_t allowed;
    sched_getaffinity(0, sizeof allowed, &allowed);
    if (CPU_COUNT(&allowed) < 2)
        perf::skip("a trip between cores needs two");
    alignas(arch::cache_line) atomic<count> turn;
    std::vector<std::jthread> threads;
    for (int core = 0; threads.size() < 2; ++core) {
        if (!CPU_ISSET(core, &allowed))
            continue;
        threads.emplace_back([&, core, first = threads.size()] {
            cpu_set_t own;
            CPU_ZERO(&own);
            CPU_SET(core, &own);
            pthread_setaffinity_np(pthread_self(), sizeof own, &own);
            for (count mine = first; mine < operations; mine += 2) {
                while (turn.load(acquire) != mine) {
                }
                turn.store(mine + 1, release);
            }
        });
    }
    threads.clear();
    perf::check("the number of trips", turn.load(relaxed), operations);
    return operations;
}

}  // namespace

int main(int argc, char** argv) {
    constexpr auto workloads = std::to_array<perf::workload>({{"context", context},
                                                              {"float-modes", float_modes},
                                                              {"atomic", compare_and_swap},
                                                              {"cache-line", cache_line}});
    return perf::benchmark_main(argc, argv, workloads,
                                [](unsigned, const std::function<void()>& body) { body(); });
}
