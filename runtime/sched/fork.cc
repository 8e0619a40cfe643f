#include "sched/fork.h"

#include <pthread.h>

#include "base/census.h"
#include "sched/carrier.h"
#include "sched/strand.h"

namespace baton::detail {
namespace {

atomic<unsigned> barriers;
bool has_no_threads = false;

void forget_other_threads() noexcept {
    const void* self = arch::thread_slot();
    thread_census::start_again(self != nullptr);
    for_each_record([&](const strand& record, std::size_t) {
        if (&record != self && record.is_live.load(relaxed))
            const_cast<strand&>(record).is_live.store(false, relaxed);
    });
}

void in_child() noexcept {
    if (barriers.load(relaxed) == 0)
        return forget_other_threads();
    has_no_threads = true;
    // This sends the thread's next section down the slow path, which checks.
    if (const auto* self = static_cast<const strand*>(arch::thread_slot())) {
        self->host->must_lock.store(true, relaxed);
        self->host->stop_requested.store(false, relaxed);
    }
}

}  // namespace

void watch_for_forks() noexcept {
    [[maybe_unused]] static const int once = pthread_atfork(nullptr, nullptr, in_child);
}

fork_barrier::fork_barrier() noexcept {
    watch_for_forks();
    barriers.fetch_add(1, relaxed);
}

fork_barrier::~fork_barrier() {
    barriers.fetch_sub(1, relaxed);
}

bool any_runtime_exists() noexcept {
    return barriers.load(relaxed) != 0;
}

bool is_forked_child() noexcept {
    return has_no_threads;
}

void refuse_in_forked_child() noexcept {
    if (has_no_threads) [[unlikely]] {
        fatal(
            "this process was forked while a runtime was running, and has none of its threads\n"
            "  call exec or _exit in the child, or fork before the runtime starts");
    }
}

}  // namespace baton::detail
