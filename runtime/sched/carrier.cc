#include "sched/carrier.h"

#include <cxxabi.h>
#include <pthread.h>
#include <unistd.h>

#include <csignal>
#include <new>
#include <utility>

#include "base/census.h"
#include "base/errno_guard.h"
#include "explore/hooks.h"
#include "sanitizers/roots.h"
#include "sched/fork.h"
#include "sched/section.h"
#include "sched/stack_pool.h"
#include "trace/ledger.h"

namespace baton::detail {
namespace {

constinit thread_local carrier plain_carrier;

void retire_thread(void* record) noexcept {
    strand& self = *static_cast<strand*>(record);
    destroy_locals(self);
    if (is_explored())
        explore::thread_ends();
    self.host->give_everything_back();
    self.own_parker.cancel();
    self.has_setpark = false;
    self.is_live.store(false, relaxed);
    arch::set_thread_slot(nullptr);
    give_record(self);
}

// A key's destructor runs after those of thread_local objects, which may still use Baton.
pthread_key_t retirement_key() noexcept {
    static const pthread_key_t key = [] {
        pthread_key_t made;
        if (const int error = pthread_key_create(&made, retire_thread))
            fatal("pthread_key_create failed (errno %d)", error);
        return made;
    }();
    return key;
}

}  // namespace

strand& adopt_thread() noexcept {
    refuse_in_forked_child();
    const errno_guard keep;
    watch_for_forks();
    strand* record = take_record();
    if (!record || pthread_setspecific(retirement_key(), record) != 0)
        fatal("no memory for a thread's record");
    plain_carrier.adopt(*record);
    record->is_live.store(true, release);
    return *record;
}

void carrier::adopt(strand& record) noexcept {
    home = &record;
    error_number = &errno;
    exceptions = reinterpret_cast<exception_state*>(abi::__cxa_get_globals());
    record.host = this;
    record.runtime = nullptr;
    record.own_stack = nullptr;
    record.context.store(nullptr, relaxed);
    record.alias.store(nullptr, relaxed);
    arch::set_thread_slot(&record);
    thread_id = gettid();
    is_in_explorer = false;
    // The slow way into a section has the switch point.
    if (is_explored())
        must_lock.store(true, relaxed);
    books = trace::ledger::open();
    thread_census::join();
}

// Without memory for it, an overflow still faults, but is not explained.
void carrier::ensure_signal_stack() noexcept {
    const errno_guard keep;
    has_signal_stack = true;
    sanitizers::add_own_stack_as_root();
    stack_t present{};
    if (sigaltstack(nullptr, &present) != 0 || (present.ss_flags & SS_DISABLE) == 0)
        return;
    try {
        // The program's own SA_ONSTACK handlers run on it too.
        stack_pool& pool = stack_pool::for_size(std::size_t{256} << 10);
        const section inside;
        if (pool.reserve(1))
            return;
        signal_stack = &pool.take();
        const stack_t wanted{signal_stack->bottom, 0, pool.geometry().usable};
        sigaltstack(&wanted, nullptr);
    } catch (const std::bad_alloc&) {
        return;
    }
}

void carrier::give_everything_back() noexcept {
    if (spare.item)
        spare.give_back(std::exchange(spare.item, nullptr));
    trace::ledger::close(std::exchange(books, nullptr));
    has_signal_stack = false;
    thread_census::leave();
    sanitizers::remove_own_stack_as_root();
    if (!signal_stack)
        return;
    stack_t present{};
    if (sigaltstack(nullptr, &present) == 0 && present.ss_sp == signal_stack->bottom) {
        const stack_t none{nullptr, SS_DISABLE, 0};
        sigaltstack(&none, nullptr);
    }
    signal_stack->pool->release_one(*signal_stack);
    signal_stack = nullptr;
}

}  // namespace baton::detail
