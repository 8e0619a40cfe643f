#include "ucpp/condition.h"

#include "ucpp/program.h"
#include "ucpp/raise.h"

namespace baton::detail::ucpp {

[[gnu::noinline]] void condition::reject_stranger(const char* action) const noexcept {
    fail_about(this, message("%s %s a uCondition from outside its mutex object\n"
                             "  a condition belongs to the object in which its first waiter waits",
                             describe_caller().c_str(), action));
}

}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;
using ucpp::condition;
using ucpp::entrant;

uCondition::uCondition() {
    ucpp::build_in<condition>(uCondition_);
    baton::detail::watch_making(this);
}

// A waiter gets its monitor back only if that goes on without the condition.
uCondition::~uCondition() {
    condition& own = condition::of(*this);
    if (own.waiters.empty() || ucpp::is_exiting())
        return;
    const bool monitor_goes_on = ucpp::running_task().inside == own.owner;
    const std::string place = with_place(baton::detail::message("%s", ""), this);
    while (auto* node = static_cast<entrant*>(own.waiters.pop_front())) {
        node->failure = ucpp::nonlocal_failure<WaitingFailure>(baton::detail::message(
            "%s destroyed a uCondition on which %s was waiting%s", ucpp::describe_caller().c_str(),
            describe(node->who).c_str(), place.c_str()));
        if (monitor_goes_on) {
            own.owner->push(*node);
        } else {
            node->was_evicted = true;
            baton::detail::section inside;
            wake(inside, node->who);
        }
    }
}

void uCondition::uWait_(std::uintptr_t info) {
    condition& own = condition::of(*this);
    ucpp::task& self = ucpp::running_task();
    if (own.waiters.empty())
        own.owner = self.inside;
    if (own.owner != self.inside || !own.owner->held_by(self)) [[unlikely]]
        own.reject_stranger("waited on");
    own.owner->wait_in(own.waiters, self, info, this);
}

bool uCondition::signal() {
    condition& own = condition::of(*this);
    entrant* first = own.take_first("called signal() on");
    if (first)
        own.owner->push(*first);
    return first != nullptr;
}

bool uCondition::signalBlock() {
    condition& own = condition::of(*this);
    entrant* first = own.take_first("called signalBlock() on");
    if (first)
        own.owner->step_aside_for(ucpp::running_task(), *first);
    return first != nullptr;
}

bool uCondition::empty() const {
    return condition::of(*this).waiters.empty();
}

std::uintptr_t uCondition::front() const {
    if (empty())
        ucpp::reject_front(this, "uCondition");
    return condition::of(*this).waiters.front()->note;
}
