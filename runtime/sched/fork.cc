#include "sched/fork.h"

#include <pthread.h>

#include "sched/carrier.h"
#include "sched/strand.h"

namespace baton::detail {
namespace {

atomic<unsigned> barriers;
bool has_no_threads = false;

void in_child() noexcept {
    if (barriers.load(relaxed) == 0)
        return;
    has_no_threads = true;
    // This sends the thread's next section down the slow path, which checks.
    if (const auto* self = static_cast<const strand*>(arch::thread_slot())) {
        self->host->must_lock.store(true, relaxed);
        self->host->stop_requested.store(false, relaxed);
    }
}

}  // namespace

fork_barrier::fork_barrier() noexcept {
    [[maybe_unused]] static const int once = pthread_atfork(nullptr, nullptr, in_child);
    barriers.fetch_add(1, relaxed);
}

fork_barrier::~fork_barrier() {
    barriers.fetch_sub(1, relaxed);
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
