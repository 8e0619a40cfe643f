// The task workloads on Boost.Fiber, and the coroutine on Boost.Context.
#include "harness.h"
#include "recycled_stack.h"
#include "workloads.h"

#include <boost/context/fiber.hpp>
#include <boost/fiber/all.hpp>

#include <memory>
#include <thread>
#include <utility>
#include <vector>

namespace {

namespace fibers = boost::fibers;

struct boost_runtime {
    using task = fibers::fiber;
    using mutex = fibers::mutex;
    using condition_variable = fibers::condition_variable;

    struct barrier : fibers::barrier {
        using fibers::barrier::barrier;
        void arrive_and_wait() { wait(); }
    };

    // Boost.Fiber has no semaphore. A channel of size 2 holds one item.
    class semaphore {
    public:
        void acquire() { permits_.value_pop(); }
        void release() { permits_.push(true); }

    private:
        fibers::buffered_channel<bool> permits_{2};
    };

    class coroutine {
    public:
        template <class Function>
        explicit coroutine(Function function)
            : context_([function](boost::context::fiber&& resumer) {
                  function([&resumer] { resumer = std::move(resumer).resume(); });
                  return std::move(resumer);
              }) {}

        void resume() { context_ = std::move(context_).resume(); }

    private:
        boost::context::fiber context_;
    };

    template <class Function>
    static task spawn(Function function) {
        return {fibers::launch::post, std::allocator_arg, perf::recycled_stack(), function};
    }

    // Entering the child at once is Boost.Fiber's fastest fork and join: it goes depth first, on
    // a few warm stacks. For spawn() it would be wrong, as tasks that should contend would run one
    // after another.
    template <class Function>
    static task fork(Function function) {
        return {fibers::launch::dispatch, std::allocator_arg, perf::recycled_stack(), function};
    }

    static void yield() { boost::this_fiber::yield(); }
};

// One worker keeps the default scheduler, whose queue needs no lock.
void host(unsigned workers, const std::function<void()>& body) {
    if (workers == 1) {
        body();
        return;
    }
    fibers::barrier finished(workers);
    // The scheduler's constructor returns once every thread has called it.
    const auto enlist = [workers] {
        fibers::use_scheduling_algorithm<fibers::algo::work_stealing>(workers);
    };
    std::vector<std::jthread> helpers;
    for (unsigned i = 1; i < workers; ++i) {
        helpers.emplace_back([&] {
            enlist();
            finished.wait();
        });
    }
    enlist();
    body();
    finished.wait();
}

}  // namespace

int main(int argc, char** argv) {
    return perf::benchmark_main(argc, argv, perf::shared_workloads<boost_runtime>, host);
}
