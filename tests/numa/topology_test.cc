// From a machine's description to dense nodes and the workers on them.
#include "numa/topology.h"

#include <gtest/gtest.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstring>
#include <numeric>

#include "numa/memory.h"
#include "numa/node_map.h"
#include "numa/placement.h"
#include "support/system.h"

namespace {

using namespace baton::detail;
using numbers = std::vector<unsigned>;

// Node 2 has no processors and node 5 no memory. They are each other's nearest, and then node 9.
machine odd_machine(const cpu_mask& allowed = {0, 1, 2, 3, 4, 5, 6, 7}) {
    return {{{0, {0, 2, 4, 6}, true, {10, 40, 30, 20}},
             {2, {}, true, {40, 10, 12, 30}},
             {5, {1, 3}, false, {30, 12, 10, 20}},
             {9, {5, 7}, true, {20, 30, 20, 10}}},
            allowed};
}

numbers neighbours(const node_map& nodes, unsigned node) {
    return {nodes.nearest_first(node).begin(), nodes.nearest_first(node).end()};
}

numbers workers_by_node(unsigned workers, const cpu_mask& allowed, unsigned home_node = 0) {
    const placement places(workers, allowed, home_node);
    numbers counts(numa_node_count());
    for (unsigned worker = 0; worker < workers; ++worker)
        ++counts.at(places.node_of(worker));
    return counts;
}

TEST(Topology, SparseNumbersBecomeDenseWithoutNodesThatHaveNoProcessors) {
    const node_map nodes(odd_machine());
    EXPECT_EQ(nodes.size(), 3U);
    numbers by_cpu(8);
    for (unsigned cpu = 0; cpu < by_cpu.size(); ++cpu)
        by_cpu[cpu] = nodes.node_of(cpu);
    EXPECT_EQ(by_cpu, (numbers{0, 1, 0, 1, 0, 2, 0, 2}));
    EXPECT_EQ(nodes.node_of(100), 0U);
    EXPECT_EQ(nodes.node_of(~0U), 0U);
}

TEST(Topology, NodeWithoutMemoryUsesTheNearestThatHasSome) {
    machine described = odd_machine();
    EXPECT_EQ(node_map(described).memory(0), 0U);
    EXPECT_EQ(node_map(described).memory(1), 2U);
    EXPECT_EQ(node_map(described).memory(2), 9U);
    described.nodes[1].has_memory = false;
    EXPECT_EQ(node_map(described).memory(1), 9U);
}

TEST(Topology, ProcessorsOfAForbiddenNodeCountAsTheNearestAllowedOne) {
    const node_map nodes(odd_machine({0, 7}));
    EXPECT_EQ(nodes.size(), 2U);
    EXPECT_EQ(nodes.node_of(3), nodes.node_of(7));
    EXPECT_NE(nodes.node_of(3), nodes.node_of(0));
}

TEST(Topology, NeighboursAreNearestFirstAndTiesGoRoundTheRing) {
    const node_map nodes(odd_machine());
    EXPECT_EQ(neighbours(nodes, 0), (numbers{0, 2, 1}));
    EXPECT_EQ(neighbours(nodes, 1), (numbers{1, 2, 0}));
    EXPECT_EQ(neighbours(nodes, 2), (numbers{2, 0, 1}));
}

TEST(Topology, NodeIsItsOwnNearestWhenDistancesAreUnknown) {
    const node_map nodes({{{0, {0}, true, {0, 0}}, {1, {1}, true, {0, 0}}}, {0, 1}});
    EXPECT_EQ(nodes.node_of(1), 1U);
    EXPECT_EQ(nodes.memory(1), 1U);
    EXPECT_EQ(neighbours(nodes, 1), (numbers{1, 0}));
}

TEST(Topology, NodesBeyondTheLimitShareAnIndex) {
    machine huge;
    for (unsigned number = 0; number < 2 * most_numa_nodes; ++number) {
        huge.nodes.push_back({number, {40 * number}});
        huge.allowed_cpus.add(40 * number);
    }
    const node_map nodes(huge);
    EXPECT_EQ(nodes.size(), most_numa_nodes);
    for (unsigned number = 0; number < 2 * most_numa_nodes; ++number)
        EXPECT_TRUE(nodes.cpus(nodes.node_of(40 * number)).contains(40 * number));
}

TEST(Topology, MachineThatTellsNothingOrAllowsOneNodeHasOne) {
    for (const machine& described : {machine{}, odd_machine({}), odd_machine({5, 7})}) {
        const injected_topology topology(described);
        EXPECT_EQ(numa_node_count(), 1U);
        EXPECT_EQ(current_numa_node(), 0U);
        EXPECT_EQ(workers_by_node(3, described.allowed_cpus), numbers{3});
    }
}

TEST(Topology, InjectionEndsWithItsScope) {
    const injected_topology outer(3, [] { return 2U; });
    {
        const injected_topology inner(5, [] { return 4U; });
        EXPECT_EQ(numa_node_count(), 5U);
        EXPECT_EQ(current_numa_node(), 4U);
    }
    EXPECT_EQ(numa_node_count(), 3U);
    EXPECT_EQ(current_numa_node(), 2U);
}

TEST(Placement, WorkersAreInProportionToAllowedProcessors) {
    const machine described = odd_machine();
    const injected_topology topology(described);
    EXPECT_EQ(workers_by_node(8, described.allowed_cpus), (numbers{4, 2, 2}));
    EXPECT_EQ(workers_by_node(4, described.allowed_cpus), (numbers{2, 1, 1}));
    EXPECT_EQ(workers_by_node(4096, described.allowed_cpus), (numbers{2048, 1024, 1024}));
    EXPECT_EQ(workers_by_node(6, {0, 5, 7}), (numbers{2, 0, 4}));
}

TEST(Placement, TieGoesToTheNodeThatStartedTheRuntime) {
    const injected_topology topology(odd_machine());
    EXPECT_EQ(workers_by_node(1, {0, 1, 5}, 1), (numbers{0, 1, 0}));
    EXPECT_EQ(workers_by_node(1, {0, 1, 5}, 2), (numbers{0, 0, 1}));
    EXPECT_EQ(workers_by_node(1, {0, 5}, 1), (numbers{0, 0, 1}));
}

TEST(Placement, EveryWorkerIsAmongANodesNeighboursOnceNearestFirst) {
    const machine described = odd_machine();
    const injected_topology topology(described);
    const placement places(8, described.allowed_cpus, 0);
    numbers order;
    for (const worker_group group : places.nearest_first(1)) {
        order.resize(order.size() + group.size);
        std::iota(order.end() - group.size, order.end(), group.first);
    }
    EXPECT_EQ(order, (numbers{4, 5, 6, 7, 0, 1, 2, 3}));
}

void expect_usable_memory_on_every_node() {
    constexpr std::size_t bytes = 100'000;
    for (unsigned node = 0; node < numa_node_count(); ++node) {
        errno = EDOM;
        auto* memory = static_cast<char*>(map_on_numa_node(bytes, node));
        EXPECT_EQ(errno, EDOM);
        ASSERT_NE(memory, nullptr);
        EXPECT_EQ(memory[bytes - 1], 0);
        std::memset(memory, 1, bytes);
        EXPECT_EQ(munmap(memory, bytes), 0);
    }
}

TEST(NodeMemory, IsNullOnlyIfThereIsNone) {
    const injected_topology topology(odd_machine());
    expect_usable_memory_on_every_node();
    EXPECT_EQ(map_on_numa_node(SIZE_MAX / 2, 0), nullptr);
}

TEST(NodeMemory, RefusedPolicyIsNoFailureAndPrintsNothing) {
    if (!support::can_refuse_system_calls())
        GTEST_SKIP() << "needs seccomp filters";
    for (const long call : {SYS_mbind, SYS_get_mempolicy}) {
        for (const int error : {EPERM, ENOSYS}) {
            EXPECT_EXIT(
                {
                    support::refuse_system_call(call, error);
                    read_machine();
                    const injected_topology topology(odd_machine());
                    expect_usable_memory_on_every_node();
                    _exit(HasFailure() ? 1 : 0);
                },
                testing::ExitedWithCode(0), "^$");
        }
    }
}

}  // namespace
