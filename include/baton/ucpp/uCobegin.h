// COBEGIN, COFOR and START. Each block, index or call has a task of its own.
#pragma once

#include <functional>
#include <initializer_list>
#include <memory>

#include "uBaton/job.h"
#include "uC++.h"

namespace uBaton {

// Both wait for every task, and then raise the first UnhandledException, if any.
U_BATON_API void run_indices(std::size_t count, const std::function<void(std::size_t)>& body);
U_BATON_API void run_blocks(std::initializer_list<std::function<void(unsigned)>> blocks);

template <class Index, class Limit, class Body>
void run_range(Index first, Limit limit, const Body& body) {
    const Index last = static_cast<Index>(limit);
    // Unsigned, since the distance may not fit an Index.
    const std::size_t base = static_cast<std::size_t>(first);
    run_indices(first < last ? static_cast<std::size_t>(last) - base : 0,
                [&](std::size_t offset) { body(static_cast<Index>(base + offset)); });
}

// The task takes the job. Deleting the task waits for it.
U_BATON_API uBaseTask* start_job(job* work);

template <class Result>
class outcome {
public:
    template <class Function>
    void fill(Function& function) {
        value_.reset(new Result(function()));
    }

    bool is_filled() const { return value_ != nullptr; }

    Result get() {
        using source = typename std::conditional<std::is_copy_constructible<Result>::value, Result&,
                                                 Result&&>::type;
        return static_cast<source>(*value_);
    }

private:
    std::unique_ptr<Result> value_;
};

template <>
class outcome<void> {
public:
    template <class Function>
    void fill(Function& function) {
        function();
    }

    bool is_filled() const { return true; }
    void get() {}
};

[[noreturn]] U_BATON_API void reject_missing_result();

// What START returns. If nobody waits for the task, the last copy does.
template <class Result>
class started {
public:
    started() = default;

    template <class Function>
    explicit started(Function function, int) : shared_(std::make_shared<call>()) {
        using work = filling<Function>;
        shared_->task =
            start_job(new function_job<work>(work{std::move(function), shared_->result}));
    }

    Result wait() const {
        if (shared_)
            shared_->join();
        if (!shared_ || !shared_->result.is_filled())
            reject_missing_result();
        return shared_->result.get();
    }

private:
    template <class Function>
    struct filling {
        void operator()() { result.fill(function); }

        Function function;
        outcome<Result>& result;
    };

    struct call : pinned_ {
        ~call() { join(); }

        void join() {
            uBaseTask* running = task;
            task = nullptr;
            delete running;
        }

        uBaseTask* task = nullptr;
        outcome<Result> result;
    };

    std::shared_ptr<call> shared_;
};

template <class Function>
auto start_call(Function function) -> started<typename std::decay<decltype(function())>::type> {
    return started<typename std::decay<decltype(function())>::type>(std::move(function), 0);
}

}  // namespace uBaton

// clang-format off
#define COBEGIN uBaton::run_blocks({
#define BEGIN [&](unsigned uLid __attribute__((unused))) {
#define END },
#define COEND });
// clang-format on

// A whole statement: programs may leave out the semicolon after it.
#define COFOR(index, first, limit, ...)  \
    uBaton::run_range(+(first), (limit), \
                      [&](decltype(+(first)) index __attribute__((unused))) { __VA_ARGS__; });

#define START(...) uBaton::start_call(std::bind(__VA_ARGS__))
#define WAIT(handle) (handle).wait()
