// Each node's stacks stay with it, and a reservation holds whichever node takes it up.
#include <sys/syscall.h>
#include <unistd.h>

#include <set>

#include "numa/on_worker.h"
#include "sched/section.h"
#include "sched/stack_cache.h"
#include "support/runtime_test.h"
#include "support/system.h"

namespace {

using namespace baton::detail;

const stack_geometry shape =
    stack_geometry::for_size(0, static_cast<std::size_t>(sysconf(_SC_PAGESIZE)));

// With as many workers as nodes, worker n is on node n.
unsigned node_of_worker() {
    return arch::thread_slot() ? baton::this_task::worker().value_or(0) : 0;
}

unsigned node_of_own_stack() {
    return current_strand().own_stack->numa_node;
}

TEST(NodeStacks, AreLocalWhereverTheyWereReserved) {
    for (const guard_method method : {best_guard_method(), guard_method::protection}) {
        stack_pool pool(shape, method);
        ASSERT_FALSE(pool.reserve(30, 0));
        std::set<std::byte*> seen;
        for (unsigned count = 0; count < 30; ++count) {
            const stack& taken = pool.take(count % 3);
            EXPECT_EQ(taken.numa_node, count % 3);
            EXPECT_TRUE(taken.guarded);
            EXPECT_TRUE(seen.insert(taken.bottom).second);
        }
    }
}

TEST(NodeStacks, UsedStackGoesBackToItsOwnNode) {
    stack_pool pool(shape, best_guard_method());
    stack_cache here(pool, 0);
    stack_cache there(pool, 1);
    ASSERT_FALSE(here.reserve());
    stack& travelled = here.take();
    there.give_back(travelled);
    stack& other = there.take();
    EXPECT_EQ(other.numa_node, 1U);
    there.give_back(other);
    EXPECT_EQ(&here.take(), &travelled);
}

TEST(NodeStacks, ReservationHoldsWhenNothingMoreCanBeMapped) {
    if (!support::can_refuse_system_calls())
        GTEST_SKIP() << "needs seccomp filters";
    for (const guard_method method : {best_guard_method(), guard_method::protection}) {
        EXPECT_IN_CHILD({
            // Mappings double, so this leaves room for three more.
            stack_pool pool(shape, method);
            EXPECT_FALSE(pool.reserve(5, 0));
            support::refuse_system_call(SYS_mmap, ENOMEM);
            EXPECT_FALSE(pool.reserve(3, 1));
            EXPECT_EQ(pool.reserve(1, 1).error, ENOMEM);
            std::set<std::byte*> seen;
            for (int count = 0; count < 8; ++count)
                EXPECT_TRUE(seen.insert(pool.take(1).bottom).second);
        });
    }
}

TEST(NodeStacks, ProtectedStacksMoveRatherThanUseUpMappings) {
    stack_pool pool(shape, guard_method::protection);
    ASSERT_FALSE(pool.reserve(1, 0));
    const stack& moved = pool.take(1);
    // Only a pool's first stack is not staggered.
    EXPECT_EQ(moved.offset, 0U);
    EXPECT_EQ(moved.numa_node, 1U);
}

TEST(NodeStacks, TrimmingReachesEveryNode) {
    stack_pool& pool = stack_pool::for_size(std::size_t{48} << 20);
    ASSERT_FALSE(pool.reserve(2));
    for (stack* used : {&pool.take(1), &pool.take(2)})
        pool.release_one(*used);
    EXPECT_TRUE(stack_pool::any_to_trim());
    while (stack_pool::trim_some()) {
    }
    EXPECT_FALSE(stack_pool::any_to_trim());
}

TEST(NodeStacks, TaskOfAnySizeAndItsCoroutinesGetTheirWorkersNode) {
    const injected_topology topology(3, node_of_worker);
    baton::run({.workers = 3}, [] {
        for (unsigned turn = 0; turn < 12; ++turn) {
            const std::size_t size = turn % 2 == 0 ? 0 : 50'000;
            baton::spawn({.stack_size = size, .worker = turn % 3}, [&] {
                EXPECT_EQ(node_of_own_stack(), turn % 3);
                baton::coroutine([&] {
                    EXPECT_EQ(current_strand().coroutine->own_stack->numa_node, turn % 3);
                }).resume();
            }).join();
        }
    });
}

TEST(NodeStacks, NewTaskDoesNotInheritTheStackOfOneThatCameFromAnotherNode) {
    const injected_topology topology(2, node_of_worker);
    baton::run({.workers = 2, .time_slice = 0ms}, [] {
        // Detached, so that the heir is the next task when the traveller ends.
        baton::spawn([] {
            // A task that is woken goes to its waker's worker.
            while (node_of_worker() == node_of_own_stack())
                support::on_worker(1 - node_of_worker(), [] {});
            baton::spawn({.worker = node_of_worker()}, [] {
                EXPECT_EQ(node_of_own_stack(), node_of_worker());
            }).detach();
        }).detach();
    });
}

}  // namespace
