#include "trace/timed_wait.h"

#include <baton/detail/spinning.h>

#include <new>

#include "sched/section.h"
#include "trace/holders.h"
#include "trace/recorder.h"

namespace baton::detail {
namespace trace {
namespace {

void finish_wait(event_type type, const char* kind, const void* object, instant began,
                 deadline limit, const wait_account& account) noexcept {
    strand& self = current_strand();
    instant time = 0;
    bool crossed_nodes = false;
    double weight = 0;
    {
        const section inside(self);
        time = clock();
        self.account.store(nullptr, relaxed);
        const bool is_in_time = time < limit.time_since_epoch().count();
        crossed_nodes = account.followed_lock && remove_waiter(object, time, is_in_time);
        if (ledger* books = self.host->books)
            weight = books->draw_for(reinterpret_cast<std::uintptr_t>(object), time, time - began);
    }
    if (weight == 0)
        return;
    event wait = event_of(type, self, time, time - began, weight);
    wait.parked = static_cast<std::uint64_t>(account.parked);
    wait.woken = static_cast<std::uint64_t>(account.woken);
    wait.crossed_nodes = crossed_nodes;
    send_with_stack(wait, kind, object);
}

}  // namespace

template <event_type Type>
void timed_wait<Type>::begin(const char* kind, deadline limit) noexcept {
    strand& self = current_strand();
    if (limit == at_once || self.account.load(relaxed) || !self.host->books)
        return;
    const section_if_outside inside(self);
    is_timed_ = true;
    ::new (&timing_) timing{kind, limit, clock(), {}};
    if (Type == event_type::lock_wait && add_waiter(object_, timing_.began))
        timing_.account.followed_lock = object_;
    // Release: pairs with the acquire in stamp_wake().
    self.account.store(&timing_.account, release);
}

template <event_type Type>
void timed_wait<Type>::end() noexcept {
    finish_wait(Type, timing_.kind, object_, timing_.began, timing_.limit, timing_.account);
}

void deferred_contention::begin_timing(const void* lock) noexcept {
    lock_ = lock;
    began_ = clock();
    is_followed_ = add_waiter(lock, began_);
}

void deferred_contention::end_timing(const char* kind) const noexcept {
    const wait_account account{
        .woken_at{}, .followed_lock = is_followed_ ? lock_ : nullptr, .parked = clock() - began_};
    finish_wait(event_type::lock_wait, kind, lock_, began_, never, account);
}

template class timed_wait<event_type::lock_wait>;
template class timed_wait<event_type::event_wait>;

}  // namespace trace

void run_contended(const char* kind, const void* lock, void (*wait)(void*) noexcept,
                   void* context) noexcept {
    const trace::contention waited(kind, lock);
    wait(context);
}

}  // namespace baton::detail
