// The task workloads on Baton.
#include "harness.h"
#include "workloads.h"

#include <baton/baton.h>

#include <vector>

namespace {

using perf::count;

struct baton_runtime {
    using task = baton::task<>;
    using mutex = baton::mutex;
    using condition_variable = baton::condition_variable;
    using barrier = baton::barrier;

    struct semaphore : baton::semaphore {
        semaphore() : baton::semaphore(0) {}
    };

    struct coroutine : baton::coroutine {
        template <class Function>
        explicit coroutine(Function function)
            : baton::coroutine([function] { function([] { baton::this_coroutine::suspend(); }); }) {
        }
    };

    template <class Function>
    static task spawn(Function function) {
        return baton::spawn(function);
    }

    template <class Function>
    static task fork(Function function) {
        return baton::spawn(function);
    }

    static void yield() { baton::this_task::yield(); }
};

count rendezvous(count operations) {
    baton::channel<count> calls(0);
    baton::channel<count> replies(0);
    auto server = baton::spawn([&] {
        while (const auto argument = calls.receive())
            replies.send(*argument + 1);
    });
    count answered = 0;
    for (count i = 0; i < operations; ++i) {
        calls.send(i);
        if (replies.receive() == i + 1)
            ++answered;
    }
    calls.close();
    server.join();
    perf::check("the number of right replies", answered, operations);
    return answered;
}

void host(unsigned workers, const std::function<void()>& body) {
    baton::run({.workers = workers}, body);
}

}  // namespace

int main(int argc, char** argv) {
    const auto& shared = perf::shared_workloads<baton_runtime>;
    std::vector<perf::workload> workloads(shared.begin(), shared.end());
    workloads.push_back({"rendezvous", rendezvous});
    return perf::benchmark_main(argc, argv, workloads, host);
}
