#include <baton/ucpp/uCobegin.h>

#include <deque>
#include <exception>

#include "ucpp/async/library_task.h"
#include "ucpp/program.h"
#include "ucpp/task.h"

namespace baton::detail::ucpp {
namespace {

// Joins its tasks in the order in which they were started, and keeps the first failure.
class runner_group {
public:
    void start(const std::function<void(std::size_t)>& body, std::size_t count) noexcept {
        attempt([&] {
            for (std::size_t index = 0; index < count; ++index) {
                if (running_.size() >= sweep_at_)
                    sweep();
                running_.emplace_back();
                running_.back().reset(
                    uBaton::start_job(make_job([&body, index] { body(index); }).release()));
            }
        });
    }

    void join() {
        for (auto& each : running_)
            join(each);
        if (failure_)
            std::rethrow_exception(failure_);
    }

private:
    static constexpr std::size_t batch = 1024;

    template <class Action>
    void attempt(Action action) noexcept {
        try {
            action();
        } catch (...) {
            failure_ = failure_ ? failure_ : std::current_exception();
        }
    }

    // A task's destructor may throw, which unique_ptr's does not allow.
    void join(std::unique_ptr<uBaseTask>& runner) noexcept {
        attempt([&] { delete runner.release(); });
    }

    // So a huge range needs stacks only for the bodies that wait.
    void sweep() {
        uBaseTask::uYieldNoPoll();
        for (auto& each : running_) {
            if (each->getState() == uBaseTask::Terminate)
                join(each);
        }
        std::erase(running_, nullptr);
        sweep_at_ = running_.size() + std::max(batch, running_.size() / 2);
    }

    std::deque<std::unique_ptr<uBaseTask>> running_;
    std::size_t sweep_at_ = batch;
    std::exception_ptr failure_;
};

}  // namespace
}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;

uBaseTask* uBaton::start_job(job* work) {
    std::unique_ptr<job> owned(work);
    return new ucpp::library_task(uThisCluster(), "Runner", std::move(owned));
}

void uBaton::run_indices(std::size_t count, const std::function<void(std::size_t)>& body) {
    ucpp::runner_group group;
    group.start(body, count);
    group.join();
}

void uBaton::run_blocks(std::initializer_list<std::function<void(unsigned)>> blocks) {
    run_indices(blocks.size(),
                [&](std::size_t index) { blocks.begin()[index](static_cast<unsigned>(index)); });
}

void uBaton::reject_missing_result() {
    ucpp::fail("%s used WAIT on a call that was never started, or that ended with an exception",
               ucpp::describe_caller().c_str());
}
