// How often each queue lock crosses from one node to another while its queue is full.
#include <baton/clh_lock.h>
#include <baton/mcs_lock.h>

#include <cstdio>
#include <random>

#include "numa/guest/kernel_view.h"
#include "support/runtime_test.h"

namespace {

using namespace guest;

constexpr unsigned contenders_a_node = 16;
constexpr unsigned warm_up = 200;
constexpr unsigned acquisitions = 2000;

// The holder sleeps, so that the others have processors on which to queue.
constexpr std::chrono::microseconds holding_time{200};

enum class contenders { tasks, threads };

template <class Lock>
class contest {
public:
    void contend(unsigned seed) {
        // Without a pause of random length, a FIFO lock would repeat its first order for ever.
        std::minstd_rand random(seed + 1);
        while (take_a_turn())
            baton::this_task::sleep_for(holding_time * (random() % 400) / 100);
    }

    double crossings_in_1000() const { return 1000.0 * crossings_ / acquisitions; }
    double mean_waiting() const { return static_cast<double>(waiting_sum_) / acquisitions; }

private:
    bool take_a_turn() {
        ++waiting_;
        const std::lock_guard hold(lock_);
        const unsigned waiting = --waiting_;
        if (turns_ == warm_up + acquisitions)
            return false;
        const unsigned node = node_of_caller();
        if (++turns_ > warm_up) {
            crossings_ += node != last_node_ ? 1 : 0;
            waiting_sum_ += waiting;
        }
        last_node_ = node;
        baton::this_task::sleep_for(holding_time);
        return true;
    }

    Lock lock_;
    std::atomic<unsigned> waiting_ = 0;
    unsigned turns_ = 0;
    unsigned last_node_ = 0;
    unsigned crossings_ = 0;
    unsigned waiting_sum_ = 0;
};

template <class Lock>
double measure(const char* name, contenders kind) {
    const std::map<unsigned, cpu_mask> nodes = cpus_by_node();
    const auto count = static_cast<unsigned>(contenders_a_node * nodes.size());
    contest<Lock> shared;
    if (kind == contenders::tasks) {
        baton::run([&] {
            // Each node has consecutive workers, and neighbours in the first queue should differ.
            const unsigned workers = baton::worker_count();
            for (unsigned index = 0; index < count; ++index) {
                const unsigned worker = (index % 2 * workers / 2 + index / 2) % workers;
                baton::spawn({.worker = worker}, [&, index] { shared.contend(index); }).detach();
            }
        });
    } else {
        std::vector<std::jthread> threads;
        while (threads.size() < count) {
            for (const auto& node : nodes) {
                threads.emplace_back([&, index = threads.size()] {
                    EXPECT_TRUE(node.second.confine_this_thread());
                    shared.contend(index);
                });
            }
        }
    }
    std::printf("figure: %-13s %-7s %5.1f cross-node hand-overs per 1,000, %.1f of %u waiting\n",
                name, kind == contenders::tasks ? "tasks" : "threads", shared.crossings_in_1000(),
                shared.mean_waiting(), count);
    EXPECT_GE(shared.mean_waiting(), count * 0.75) << name << " was not saturated";
    EXPECT_GT(shared.crossings_in_1000(), 0) << name << " starved a node";
    return shared.crossings_in_1000();
}

void expect_ten_times_fewer(contenders kind) {
    const double plain = measure<baton::mcs_lock>("mcs_lock", kind);
    measure<baton::clh_lock>("clh_lock", kind);
    EXPECT_LE(10 * measure<baton::numa_mcs_lock>("numa_mcs_lock", kind), plain);
    EXPECT_LE(10 * measure<baton::numa_clh_lock>("numa_clh_lock", kind), plain);
}

TEST(HandOver, NumaLocksCrossTenTimesLessOftenBetweenTasks) {
    expect_ten_times_fewer(contenders::tasks);
}

TEST(HandOver, NumaLocksCrossTenTimesLessOftenBetweenPlainThreads) {
    expect_ten_times_fewer(contenders::threads);
}

}  // namespace
