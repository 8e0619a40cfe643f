#include "ucpp/async/executor.h"

#include <algorithm>

#include "locking/locked_queue.h"
#include "ucpp/program.h"
#include "ucpp/raise.h"
#include "ucpp/task.h"

namespace baton::detail::ucpp {

void job_queue::post(std::unique_ptr<uBaton::job> work, job_gate* gate) noexcept {
    section inside;
    locked_queue locked(inside, server_);
    if (gate && !gate->is_open)
        return gate->held.push_back(*work.release());
    jobs_.push_back(*work.release());
    locked.release_one();
}

void job_queue::open(job_gate& gate, std::unique_ptr<uBaton::job> first) noexcept {
    section inside;
    locked_queue locked(inside, server_);
    jobs_.push_back(*first.release());
    while (uBaton::job* held = gate.held.pop_front())
        jobs_.push_back(*held);
    gate.is_open = true;
    locked.release_one();
}

void job_queue::close() noexcept {
    section inside;
    locked_queue locked(inside, server_);
    is_closed_ = true;
    locked.release_one();
}

list<uBaton::job> job_queue::take_all() noexcept {
    section inside;
    locked_queue locked(inside, server_);
    while (jobs_.empty() && !is_closed_) {
        waiter node(current_strand());
        locked.push(node);
        locked.unlock_and_park(node);
        locked.lock();
    }
    return std::exchange(jobs_, {});
}

bool job_queue::serve() noexcept {
    bool found = false;
    try {
        for (list<uBaton::job> batch = take_all(); !batch.empty(); batch = take_all()) {
            found = true;
            while (const std::unique_ptr<uBaton::job> work{batch.pop_front()})
                work->run();
        }
    } catch (...) {
        // Nobody waits for this job, and ending the worker would leave the later ones hanging.
        fail("an actor or an executor's job ended with %s\n  catch it there",
             describe_current_exception().c_str());
    }
    return found;
}

}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;

uBaton::job_pool::job_pool(std::size_t processors, std::size_t workers, bool separate)
    : own_cluster_(separate ? std::make_unique<uCluster>("uExecutor") : nullptr),
      queues_(std::max<std::size_t>(workers, 1)) {
    uCluster& cluster = separate ? *own_cluster_ : uThisCluster();
    while (processors_.size() < processors)
        processors_.push_back(std::make_unique<uProcessor>(cluster));
    workers_.reserve(queues_.size());
    try {
        for (job_queue& queue : queues_) {
            workers_.push_back(std::make_unique<ucpp::library_task>(
                cluster, "executor worker", ucpp::make_job([&queue] { queue.serve(); })));
        }
    } catch (...) {
        finish();
        throw;
    }
}

uBaton::job_pool::~job_pool() {
    finish();
}

void uBaton::job_pool::finish() noexcept {
    for (job_queue& queue : queues_)
        queue.close();
    workers_.clear();
    // One worker's last jobs may have sent more to a worker that had ended.
    while (std::ranges::any_of(queues_, &job_queue::serve)) {
    }
}

ucpp::job_queue& uBaton::job_pool::next_queue() noexcept {
    return queues_[turn_.fetch_add(1, baton::detail::relaxed) % queues_.size()];
}

void uBaton::pass_on(const uBaseException& exception, future_core& future) {
    const exception_type type = exception.uType_();
    if (!type.clone)
        throw;
    uBaseException* copy = type.clone(exception);
    if (!future.try_fail(copy))
        delete copy;
}

uExecutor::uExecutor()
    : uExecutor(uDefaultExecutorProcessors(), uDefaultExecutorWorkers(),
                uDefaultExecutorRQueues()) {}

// A worker without a queue would have nothing to do. The runtime places its own threads.
uExecutor::uExecutor(uCount_ processors, uCount_ workers, uCount_ queues, bool separate,
                     int /*affinity*/)
    : uPool_(new uBaton::job_pool(processors.value, std::min(workers.value, queues.value),
                                  separate)) {}

uExecutor::~uExecutor() {
    if (!ucpp::is_exiting())
        delete uPool_;
}

void uExecutor::uPost_(uBaton::job* work) {
    uPool_->next_queue().post(std::unique_ptr<uBaton::job>(work));
}

[[gnu::weak]] std::size_t uDefaultExecutorProcessors() {
    return 2;
}

[[gnu::weak]] std::size_t uDefaultExecutorWorkers() {
    return 2;
}

[[gnu::weak]] std::size_t uDefaultExecutorRQueues() {
    return uDefaultExecutorWorkers();
}

[[gnu::weak]] bool uDefaultExecutorSepClus() {
    return false;
}

[[gnu::weak]] int uDefaultExecutorAffinity() {
    return -1;
}
