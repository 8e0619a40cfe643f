// What a monitor raises, and what it tells reports, when something goes wrong.
#include <algorithm>

#include "ucpp/monitor.h"
#include "ucpp/program.h"
#include "ucpp/raise.h"

namespace baton::detail::ucpp {
namespace {

// The monitor is gone, so not even a resumption handler can let the caller go on.
template <class Failure>
[[noreturn]] void raise_for_good(const message& text) {
    const auto failure =
        nonlocal_failure<Failure>(message("%s", with_place(text, nullptr).c_str()));
    offer_to_handlers(*failure);
    throw_copy(*failure);
}

}  // namespace

// The monitor is gone, so this touches no member.
[[gnu::noinline]] void monitor::reject_entry(const char* member) const {
    watch_lock(lock_event::released, this);
    raise_for_good<uMutexFailure::EntryFailure>(
        message("the mutex object was destroyed while %s waited to call %s",
                describe_caller().c_str(), member));
}

[[gnu::noinline]] void monitor::poll_on_entry(task& self, monitor* outer, bool was_accepted) {
    try {
        self.current->mail.poll();
    } catch (...) {
        if (was_accepted)
            tell_acceptor(self);
        self.inside = outer;
        watch_lock(lock_event::released, this);
        leave(self.running_strand());
        throw;
    }
}

[[gnu::noinline]] void monitor::raise_on_going_on(entrant& node) {
    if (node.was_evicted) {
        node.self.lost = this;
        if (node.failure) {
            offer_to_handlers(*node.failure);
            throw_copy(*node.failure);
        }
        raise_for_good<uMutexFailure::EntryFailure>(
            message("the mutex object was destroyed while %s waited to go on inside it",
                    describe_caller().c_str()));
    }
    raise_as_marked(*node.failure);
}

[[gnu::noinline]] void monitor::reject_accept() const noexcept {
    fail_about(this, message("%s executed an _Accept without being inside the mutex object\n"
                             "  only a mutex member, a task's main, and what they call can accept",
                             describe_caller().c_str()));
}

[[gnu::noinline]] void monitor::reject_destruction() const noexcept {
    fail_about(this,
               message("%s destroyed a mutex object from inside it\n  leave its members first",
                       describe_caller().c_str()));
}

[[gnu::noinline]] void monitor::tell_acceptor(const task& caller) const {
    entrant* acceptor = acceptor_of(caller);
    if (!acceptor || acceptor->is_excused)
        return;
    acceptor->failure = nonlocal_failure<uMutexFailure::RendezvousFailure>(
        message("the accepted call from %s ended with an exception", describe_caller().c_str()));
}

// While the monitor is accepting, the task that keeps a caller out is the acceptor.
void monitor::explain_wait(const entrant& node, wait_details& details) const noexcept {
    const std::uintptr_t state = queue_.state(relaxed);
    const waiter* acceptor = state & accepting ? stack_.front() : nullptr;
    details.holder = acceptor ? &acceptor->who : reinterpret_cast<const strand*>(state & ~flags);
    if (node.calls_destructor() && task_is_live_) {
        details.awaits_end = true;
        details.holder = task_->runner.load(relaxed);
    } else if (node.calls_destructor()) {
        details.action = "waits to call the destructor";
    } else if (node.member) {
        details.action = "waits to call ";
        details.members[0] = node.member;
    } else if (acceptor != &node) {
        details.action = "waits to go on inside the monitor";
    } else {
        details = {.action = node.wanted.empty() ? "waits for a _Timeout in the monitor"
                                                 : "waits to _Accept "};
        for (std::size_t each = 0; each < std::min(node.wanted.size(), details.members.size());
             ++each)
            details.members[each] =
                *node.wanted[each].name == '~' ? "the destructor" : node.wanted[each].name;
        if (node.wanted.size() > details.members.size())
            details.members.back() = "others";
    }
}

}  // namespace baton::detail::ucpp
