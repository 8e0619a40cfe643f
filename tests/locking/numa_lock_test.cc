// The NUMA-aware locks on an injected topology, where each task says which node it is on.
#include <algorithm>
#include <set>

#include "locking/clh_nodes.h"
#include "locking/torture.h"
#include "numa/topology.h"
#include "support/runtime_test.h"

namespace {

using namespace baton;
using detail::injected_topology;
using this_task::yield;

// A task's name is its node. Anybody else is on a node that follows from its record's address.
unsigned claimed_node() {
    const std::string_view name = this_task::name();
    return name.empty() ? detail::current_identity() / 64 % detail::numa_node_count()
                        : static_cast<unsigned>(name[0] - '0') % detail::numa_node_count();
}

// The node of each acquisition, while four tasks on each node keep the queue full.
template <class Lock>
std::vector<unsigned> nodes_served(unsigned nodes) {
    const injected_topology topology(nodes, claimed_node);
    Lock lock;
    std::vector<unsigned> served;
    run(support::one_in_order, [&] {
        std::vector<task<void>> contenders;
        for (unsigned index = 0; index < 4 * nodes; ++index) {
            contenders.push_back(spawn({.name = std::to_string(index % nodes)}, [&] {
                for (; served.size() < 4000; yield()) {
                    const std::lock_guard hold(lock);
                    served.push_back(claimed_node());
                    yield();
                }
            }));
        }
    });
    served.resize(4000);
    return served;
}

std::vector<std::size_t> run_lengths(const std::vector<unsigned>& served) {
    std::vector<std::size_t> lengths{1};
    for (std::size_t at = 1; at < served.size(); ++at) {
        if (served[at] == served[at - 1])
            ++lengths.back();
        else
            lengths.push_back(1);
    }
    return lengths;
}

template <class Lock>
class NumaLock : public testing::Test {};

using numa_locks = testing::Types<numa_mcs_lock, numa_clh_lock>;
TYPED_TEST_SUITE(NumaLock, numa_locks, );

TYPED_TEST(NumaLock, CrossesNodesTenTimesLessThanPlainMcs) {
    EXPECT_LT(10 * run_lengths(nodes_served<TypeParam>(2)).size(),
              run_lengths(nodes_served<mcs_lock>(2)).size());
}

TYPED_TEST(NumaLock, ServesAnotherNodeAfterTheBoundAndEveryNodeInTime) {
    for (const unsigned nodes : {2U, 3U}) {
        const std::vector<unsigned> served = nodes_served<TypeParam>(nodes);
        const std::vector<std::size_t> lengths = run_lengths(served);
        // A run is its first acquisition and the hand-overs. The first run began with nobody
        // waiting.
        EXPECT_EQ(*std::max_element(lengths.begin() + 1, lengths.end()), 1 + 64U);
        for (unsigned node = 0; node < nodes; ++node)
            EXPECT_GT(std::count(served.begin(), served.end(), node), 4000 / nodes / 2);
    }
}

TYPED_TEST(NumaLock, ExcludesOnSeveralNodes) {
    for (const unsigned nodes : {2U, 11U}) {
        const injected_topology topology(nodes, claimed_node);
        const torture::lock_kind kind{"numa", torture::make_plain<TypeParam>, 24, false};
        for (const unsigned workers : support::worker_counts())
            EXPECT_EQ(run({.workers = workers},
                          [&] {
                              return violations_of(kind, torture::plan{24, 150});
                          }),
                      0);
    }
}

TEST(ClhNodes, AreLocalAndAreReusedHoweverLongTheContention) {
    const injected_topology topology(2, claimed_node);
    const auto addresses_of_a_batch = [] {
        std::set<detail::clh_node*> batch;
        while (batch.size() < 50)
            batch.insert(&detail::take_clh_node());
        for (detail::clh_node* node : batch) {
            EXPECT_EQ(node->numa_node, claimed_node());
            detail::give_clh_node(*node);
        }
        return batch;
    };
    run(support::one_in_order, [&] {
        spawn({.name = "1"}, [&] {
            const auto before = addresses_of_a_batch();
            clh_lock lock;
            std::vector<task<void>> contenders(8);
            for (auto& each : contenders) {
                each = spawn({.name = "1"}, [&] {
                    for (int round = 0; round < 1000; ++round) {
                        const std::lock_guard hold(lock);
                        yield();
                    }
                });
            }
            contenders.clear();
            EXPECT_EQ(addresses_of_a_batch(), before);
        }).join();
    });
}

}  // namespace
