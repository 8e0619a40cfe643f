// The inside of a uExecutor.
#pragma once

#include <baton/detail/wait_queue.h>
#include <baton/ucpp/uBaton/executor.h>

#include <memory>
#include <vector>

#include "ucpp/async/library_task.h"

namespace baton::detail::ucpp {

// Holds back the jobs that are sent through it, until it is opened. It belongs to one job_queue,
// whose guard covers it.
struct job_gate {
    list<uBaton::job> held;
    bool is_open = false;
};

// Any task may post, and one serves, in the order of posting. An idle server is parked.
class job_queue {
public:
    void post(std::unique_ptr<uBaton::job> work, job_gate* gate = nullptr) noexcept;
    // Posts `first`, and then what the gate has held back.
    void open(job_gate& gate, std::unique_ptr<uBaton::job> first) noexcept;

    // Runs jobs until the queue is closed and empty. Returns whether there were any.
    bool serve() noexcept;
    void close() noexcept;

private:
    list<uBaton::job> take_all() noexcept;

    wait_queue server_{wait_kind::executor};
    list<uBaton::job> jobs_;
    bool is_closed_ = false;
};

}  // namespace baton::detail::ucpp

class uBaton::job_pool {
public:
    using job_queue = baton::detail::ucpp::job_queue;

    job_pool(std::size_t processors, std::size_t workers, bool separate);
    job_pool(const job_pool&) = delete;
    job_pool& operator=(const job_pool&) = delete;
    ~job_pool();

    static job_pool& of(uExecutor& executor) noexcept { return *executor.uPool_; }

    // Each in turn.
    job_queue& next_queue() noexcept;

private:
    void finish() noexcept;

    std::unique_ptr<uCluster> own_cluster_;
    std::vector<std::unique_ptr<uProcessor>> processors_;
    // One for each worker: a worker's share of μC++'s request queues acts as one.
    std::vector<job_queue> queues_;
    std::vector<std::unique_ptr<baton::detail::ucpp::library_task>> workers_;
    baton::detail::atomic<std::size_t> turn_;
};
