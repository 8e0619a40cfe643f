// The workloads that Baton and Boost.Fiber share. go/workloads.go does the same work in Go.
//
// A Runtime supplies:
//   task, mutex, condition_variable, barrier    as in std
//   semaphore                                   starts with no permit; acquire() and release()
//   coroutine                                   resume(); its function is given a `suspend`
//   spawn(function)                             starts a task that runs beside its parent
//   fork(function)                              starts a task that its parent only waits for
//   yield()
#pragma once

#include "harness.h"

#include <array>
#include <cstddef>
#include <mutex>
#include <numeric>

namespace perf {

// What each must do for all to do at least `total`.
constexpr count share(count total, count parties) {
    return (total + parties - 1) / parties;
}

// Runs body(0) to body(Tasks - 1) as tasks, and returns the sum of their results.
template <class Runtime, std::size_t Tasks, class Body>
count sum_of_tasks(const Body& body) {
    std::array<count, Tasks> results{};
    std::array<typename Runtime::task, Tasks> tasks;
    for (std::size_t id = 0; id < Tasks; ++id)
        tasks[id] = Runtime::spawn([&, id] { results[id] = body(id); });
    for (auto& task : tasks)
        task.join();
    return std::accumulate(results.begin(), results.end(), count{0});
}

template <class Runtime>
count yield(count operations) {
    const count each = share(operations, 2);
    const count yields = sum_of_tasks<Runtime, 2>([each](std::size_t) {
        count done = 0;
        for (; done < each; ++done)
            Runtime::yield();
        return done;
    });
    check("the number of yields", yields, 2 * each);
    return yields;
}

template <class Runtime>
count spawn(count operations) {
    count ran = 0;
    for (count i = 0; i < operations; ++i)
        Runtime::fork([&ran] { ++ran; }).join();
    check("the number of tasks that ran", ran, operations);
    return ran;
}

template <class Runtime>
count pingpong(count operations) {
    const count each = share(operations, 2);
    std::array<typename Runtime::semaphore, 2> may_go;
    count turn = 0;
    may_go[0].release();
    const count in_order = sum_of_tasks<Runtime, 2>([&, each](std::size_t id) {
        count mine = 0;
        for (count i = 0; i < each; ++i) {
            may_go[id].acquire();
            if (turn++ % 2 == id)
                ++mine;
            may_go[1 - id].release();
        }
        return mine;
    });
    check("the number of turns taken in order", in_order, 2 * each);
    return in_order;
}

template <class Runtime, std::size_t Tasks>
count lock(count operations) {
    const count each = share(operations, Tasks);
    typename Runtime::mutex mutex;
    count counter = 0;
    sum_of_tasks<Runtime, Tasks>([&, each](std::size_t) {
        for (count i = 0; i < each; ++i) {
            const std::lock_guard hold(mutex);
            ++counter;
        }
        return each;
    });
    check("the counter", counter, Tasks * each);
    return counter;
}

template <class Runtime>
class bounded_buffer {
public:
    void put(count item) {
        std::unique_lock hold(mutex_);
        while (size_ == slots)
            not_full_.wait(hold);
        items_[(front_ + size_) % slots] = item;
        ++size_;
        hold.unlock();
        not_empty_.notify_one();
    }

    count take() {
        std::unique_lock hold(mutex_);
        while (size_ == 0)
            not_empty_.wait(hold);
        const count item = items_[front_];
        front_ = (front_ + 1) % slots;
        --size_;
        hold.unlock();
        not_full_.notify_one();
        return item;
    }

private:
    static constexpr std::size_t slots = 16;

    typename Runtime::mutex mutex_;
    typename Runtime::condition_variable not_full_;
    typename Runtime::condition_variable not_empty_;
    std::array<count, slots> items_{};
    std::size_t front_ = 0;
    std::size_t size_ = 0;
};

template <class Runtime>
count buffer(count operations) {
    constexpr std::size_t producers = 8;
    const count each = share(operations, producers);
    bounded_buffer<Runtime> items;
    const count taken = sum_of_tasks<Runtime, 2 * producers>([&, each](std::size_t id) {
        count sum = 0;
        for (count i = 1; i <= each; ++i) {
            if (id < producers)
                items.put(i);
            else
                sum += items.take();
        }
        return sum;
    });
    check("the sum of the items", taken, producers / 2 * each * (each + 1));
    return producers * each;
}

// Each task writes the round before it arrives, and reads its neighbour's afterwards. Odd and even
// rounds have their own marks, so that a neighbour who is a round ahead overwrites nothing.
template <class Runtime>
count barrier(count operations) {
    constexpr std::size_t parties = 64;
    const count rounds = share(operations, parties);
    typename Runtime::barrier meeting(parties);
    std::array<std::array<count, parties>, 2> marks{};
    const count in_step = sum_of_tasks<Runtime, parties>([&, rounds](std::size_t id) {
        count met = 0;
        for (count round = 1; round <= rounds; ++round) {
            marks[round % 2][id] = round;
            meeting.arrive_and_wait();
            if (marks[round % 2][(id + 1) % parties] == round)
                ++met;
        }
        return met;
    });
    check("the number of arrivals in step", in_step, parties * rounds);
    return in_step;
}

// Returns the number of tasks that ran below the caller.
template <class Runtime, int Levels>
count descendants() {
    if constexpr (Levels == 0) {
        return 0;
    } else {
        constexpr std::size_t fan_out = 10;
        std::array<count, fan_out> sizes{};
        std::array<typename Runtime::task, fan_out> children;
        for (std::size_t i = 0; i < fan_out; ++i)
            children[i] = Runtime::fork(
                [size = &sizes[i]] { *size = 1 + descendants<Runtime, Levels - 1>(); });
        for (auto& child : children)
            child.join();
        return std::accumulate(sizes.begin(), sizes.end(), count{0});
    }
}

template <class Runtime>
count tree(count operations) {
    constexpr count tasks_in_tree = 10 + 100 + 1'000 + 10'000;
    const count trees = share(operations, tasks_in_tree);
    count ran = 0;
    for (count i = 0; i < trees; ++i)
        ran += descendants<Runtime, 4>();
    check("the number of tasks that ran", ran, trees * tasks_in_tree);
    return ran;
}

// A resume and its suspend are two switches.
template <class Runtime>
count coroutine(count operations) {
    const count resumes = share(operations, 2);
    count steps = 0;
    typename Runtime::coroutine stepper([&steps, resumes](auto suspend) {
        while (++steps < resumes)
            suspend();
    });
    count in_step = 0;
    for (count i = 1; i <= resumes; ++i) {
        stepper.resume();
        if (steps == i)
            ++in_step;
    }
    check("the number of resumes that took one step", in_step, resumes);
    return 2 * in_step;
}

template <class Runtime>
constexpr auto shared_workloads = std::to_array<workload>({
    {"yield", yield<Runtime>},
    {"spawn", spawn<Runtime>},
    {"pingpong", pingpong<Runtime>},
    {"lock1", lock<Runtime, 1>},
    {"lock64", lock<Runtime, 64>},
    {"buffer", buffer<Runtime>},
    {"barrier", barrier<Runtime>},
    {"tree", tree<Runtime>},
    {"coroutine", coroutine<Runtime>},
});

}  // namespace perf
