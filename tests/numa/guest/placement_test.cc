// Where workers, stacks and queue nodes really are. init.cc chooses the tests for each situation.
#include <cstdlib>
#include <cstring>

#include "locking/clh_nodes.h"
#include "numa/guest/kernel_view.h"
#include "numa/memory.h"
#include "numa/on_worker.h"
#include "numa/topology.h"
#include "support/runtime_test.h"

namespace {

using namespace guest;
using namespace baton::detail;

const unsigned nodes_seen_by_a_static_initialiser = numa_node_count();

// Without time slices, a task stays on its thread's node between its calls of Baton.
constexpr baton::run_options unsliced{.time_slice = 0ms};

// MEMORY_NODES has a digit for each node: where its memory should come from.
int memory_for(unsigned node) {
    const char* digits = std::getenv("MEMORY_NODES");
    return digits && node < std::strlen(digits) ? digits[node] - '0' : INT_MAX;
}

void on_every_worker(const std::function<void()>& body) {
    baton::run(unsliced, [&] {
        for (unsigned worker = 0; worker < baton::worker_count(); ++worker)
            support::on_worker(worker, body);
    });
}

[[gnu::noinline]] void expect_deep_frame_on(int node) {
    volatile char frame[40'000];
    frame[0] = 1;
    EXPECT_EQ(node_of_page(frame), node);
}

TEST(Nodes, AreTheAllowedOnesInTheKernelsOrder) {
    const std::map<unsigned, cpu_mask> nodes = cpus_by_node();
    EXPECT_EQ(nodes_seen_by_a_static_initialiser, nodes.size());
    unsigned index = 0;
    for (const auto& node : nodes) {
        std::jthread([&] {
            ASSERT_TRUE(node.second.confine_this_thread());
            EXPECT_EQ(current_numa_node(), index++);
        }).join();
    }
}

TEST(Workers, AreInProportionAndConfinedToTheirNodes) {
    const std::map<unsigned, cpu_mask> nodes = cpus_by_node();
    std::map<unsigned, unsigned> workers;
    on_every_worker([&] {
        ++workers[node_of_caller()];
        EXPECT_TRUE(cpu_mask::of_this_thread() == nodes.at(node_of_caller()));
    });
    for (const auto& [node, cpus] : nodes)
        EXPECT_EQ(workers[node], cpus.count()) << "on node " << node;
}

TEST(Workers, KeepTheirNodesOnOtherThreads) {
    const std::map<unsigned, cpu_mask> nodes = cpus_by_node();
    baton::run(unsliced, [&] {
        for (unsigned turn = 0; turn < 4 * baton::worker_count(); ++turn) {
            const unsigned worker = turn % baton::worker_count();
            const unsigned node = support::on_worker(worker, node_of_caller);
            support::on_next_thread_of(worker, [&] {
                EXPECT_EQ(node_of_caller(), node);
                EXPECT_TRUE(cpu_mask::of_this_thread() == nodes.at(node));
            });
        }
    });
}

// An MCS lock's queue node is in its waiter's frame, so this covers those too.
TEST(Stacks, AreLocalWhereATaskFirstRuns) {
    baton::run(unsliced, [] {
        // Later rounds reuse stacks, among them those of tasks that ended on another node.
        for (int round = 0; round < 3; ++round) {
            constexpr unsigned count = 200;
            baton::latch all_started(count);
            std::vector<baton::task<void>> tasks;
            for (unsigned index = 0; index < count; ++index) {
                baton::task_options options;
                if (index % 3 == 0)
                    options.worker = index / 3 % baton::worker_count();
                tasks.push_back(baton::spawn(options, [&] {
                    const int local = memory_for(node_of_caller());
                    EXPECT_EQ(node_of_page(&local), local);
                    expect_deep_frame_on(local);
                    all_started.arrive_and_wait();
                }));
            }
        }
    });
}

TEST(QueueNodes, AreLocal) {
    on_every_worker([] {
        // More than one mapping holds.
        std::vector<clh_node*> taken(1500);
        for (clh_node*& node : taken) {
            const int local = memory_for(node_of_caller());
            node = &take_clh_node();
            ASSERT_EQ(node_of_page(node), local);
        }
        for (clh_node* node : taken)
            give_clh_node(*node);
    });
}

// The kernel's default, the node of the first touch, would pass the tests above but not these.
TEST(Policy, MappedMemoryIsOnItsNodeWhoeverTouchesIt) {
    unsigned index = 0;
    for (const auto& node : cpus_by_node()) {
        void* memory = map_on_numa_node(1, index++);
        ASSERT_NE(memory, nullptr);
        std::memset(memory, 1, 1);
        EXPECT_EQ(node_of_page(memory), memory_for(node.first));
    }
}

TEST(Policy, StackGrowsOnItsOwnNodeAfterItsTaskHasMoved) {
    baton::run({.stack_size = 100'000, .time_slice = 0ms}, [] {
        const unsigned first = node_of_caller();
        // A task that is woken goes to its waker's worker.
        for (unsigned turn = 0; node_of_caller() == first; ++turn)
            support::on_worker(turn % baton::worker_count(), [] {});
        expect_deep_frame_on(memory_for(first));
    });
}

TEST(Fallback, TasksRunOnEveryWorker) {
    unsigned visits = 0;
    on_every_worker([&] {
        give_clh_node(take_clh_node());
        EXPECT_LT(current_numa_node(), numa_node_count());
        ++visits;
    });
    EXPECT_EQ(visits, cpu_mask::of_this_thread().count());
}

}  // namespace
