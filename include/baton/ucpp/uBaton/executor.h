// uExecutor: a fixed set of tasks, each with a queue of jobs.
#pragma once

#include "../uDefaultExecutor.h"
#include "future.h"
#include "job.h"

namespace uBaton {

class job_pool;

// A count and a flag can stand in the same place among a uExecutor's arguments, and each converts
// to the other. These two types accept only their own kind.
template <class Value, bool IsFlag>
struct exact_argument {
    template <class Given,
              class = typename std::enable_if<std::is_convertible<Given, Value>::value &&
                                              std::is_same<Given, bool>::value == IsFlag>::type>
    exact_argument(Given given) : value(static_cast<Value>(given)) {}

    Value value;
};

using count_argument = exact_argument<std::size_t, false>;
using flag_argument = exact_argument<bool, true>;

// Inside a handler: gives the future a copy of the exception.
U_BATON_API void pass_on(const uBaseException& exception, future_core& future);

template <class Function, class Result>
struct answering {
    void operator()() {
        try {
            Result value = function();
            // The client may have cancelled it.
            future.uTryDeliver_(value);
        } catch (const uBaseException& exception) {
            pass_on(exception, *future.uShare_().get());
        }
    }

    Function function;
    Future_ISM<Result> future;
};

}  // namespace uBaton

class U_BATON_API uExecutor : uBaton::pinned_ {
    using uCount_ = uBaton::count_argument;
    using uFlag_ = uBaton::flag_argument;

public:
    uExecutor();
    uExecutor(uCount_ processors, uCount_ workers, uCount_ queues,
              bool separate = uDefaultExecutorSepClus(), int affinity = uDefaultExecutorAffinity());
    uExecutor(uCount_ processors, uCount_ workers, uFlag_ separate = uDefaultExecutorSepClus(),
              int affinity = uDefaultExecutorAffinity())
        : uExecutor(processors, workers, workers, separate.value, affinity) {}
    uExecutor(uCount_ processors, uFlag_ separate = uDefaultExecutorSepClus(),
              int affinity = uDefaultExecutorAffinity())
        : uExecutor(processors, processors, processors, separate.value, affinity) {}

    // The older forms, which put the workers first.
    enum Cluster { Same, Sep };
    uExecutor(Cluster cluster)
        : uExecutor(uDefaultExecutorWorkers(), uDefaultExecutorProcessors(), cluster) {}
    uExecutor(uCount_ workers, Cluster cluster)
        : uExecutor(workers, uDefaultExecutorProcessors(), cluster) {}
    uExecutor(uCount_ workers, uCount_ processors, Cluster cluster)
        : uExecutor(processors, workers, workers, cluster == Sep) {}
    uExecutor(uCount_ workers, uCount_ processors, uCount_ affinity, Cluster cluster)
        : uExecutor(processors, workers, workers, cluster == Sep,
                    static_cast<int>(affinity.value)) {}

    // Finishes the work that was sent.
    ~uExecutor();

    template <class Function>
    void send(Function action) {
        uPost_(new uBaton::function_job<Function>(std::move(action)));
    }

    template <class Function, class Result>
    void sendrecv(Function action, Future_ISM<Result>& future) {
        send(uBaton::answering<Function, Result>{std::move(action), future});
    }

    template <class Function>
    auto sendrecv(Function action) -> Future_ISM<typename std::decay<decltype(action())>::type> {
        Future_ISM<typename std::decay<decltype(action())>::type> future;
        sendrecv(std::move(action), future);
        return future;
    }

    template <class Result, class Function>
    void submit(Future_ISM<Result>& future, Function action) {
        sendrecv(std::move(action), future);
    }

private:
    friend class uBaton::job_pool;

    void uPost_(uBaton::job* work);

    uBaton::job_pool* uPool_;
};
