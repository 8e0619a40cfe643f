#include "ucpp/monitor.h"

#include <algorithm>
#include <cstring>

#include "base/clock.h"
#include "trace/timed_wait.h"
#include "ucpp/program.h"

namespace baton::detail::ucpp {
namespace {

constexpr const char* destructor_name = "~";

// Equal literals are usually, but not always, at one address.
bool same(const char* one, const char* other) noexcept {
    return one == other || (*one == *other && std::strcmp(one, other) == 0);
}

bool is_of_any_class(const char* wanted) noexcept {
    return *wanted == ':';
}

bool covers(const char* wanted, const char* called) noexcept {
    if (!is_of_any_class(wanted)) [[likely]]
        return same(wanted, called);
    const char* member = std::strchr(called, ':');
    return member && same(wanted, member);
}

std::uintptr_t identity_of(const entrant& node) noexcept {
    return reinterpret_cast<std::uintptr_t>(&node.who);
}

}  // namespace

[[gnu::always_inline]] inline void monitor::add_caller(locked_queue& locked,
                                                       entrant& node) noexcept {
    locked.push(node);
    locked.state |= has_callers;
    entrant* first = members_called_;
    while (first && !same(first->member, node.member))
        first = first->next_member;
    if (first) {
        std::exchange(first->last_alike, &node)->next_alike = &node;
    } else {
        node.last_alike = &node;
        node.next_member = std::exchange(members_called_, &node);
    }
}

[[gnu::always_inline]] inline entrant* monitor::first_caller_of(locked_queue& locked,
                                                                const char* member) const noexcept {
    if (is_of_any_class(member)) [[unlikely]] {
        waiter* node = locked.front();
        while (node && !covers(member, static_cast<entrant*>(node)->member))
            node = node->next;
        return static_cast<entrant*>(node);
    }
    entrant* first = members_called_;
    while (first && !same(first->member, member))
        first = first->next_member;
    return first;
}

// Callers of one member leave in order, so this one is the first of them.
[[gnu::always_inline]] inline void monitor::remove_caller(locked_queue& locked,
                                                          entrant& node) noexcept {
    locked.remove(node);
    if (locked.empty())
        locked.state &= ~has_callers;
    entrant** link = &members_called_;
    while (*link != &node)
        link = &(*link)->next_member;
    *link = node.next_alike ? node.next_alike : node.next_member;
    if (node.next_alike) {
        node.next_alike->last_alike = node.last_alike;
        node.next_alike->next_member = node.next_member;
    }
}

[[gnu::always_inline]] inline entrant* monitor::first_that_may_enter(waiter* first) const noexcept {
    while (first && must_await_main(*static_cast<entrant*>(first)))
        first = first->next;
    return static_cast<entrant*>(first);
}

[[gnu::always_inline]] inline void monitor::hand_to(locked_queue& locked, entrant& next) noexcept {
    locked.state = (locked.state & has_callers) | identity_of(next);
    locked.wake_on_unlock(next.who);
}

[[gnu::always_inline]] inline void monitor::pass_on(locked_queue& locked) noexcept {
    entrant* next = first_that_may_enter(stack_.front());
    if (next)
        stack_.remove(*next);
    else if ((next = first_that_may_enter(locked.front())))
        remove_caller(locked, *next);
    locked.state &= has_callers;
    if (next)
        hand_to(locked, *next);
}

void monitor::leave_slow(strand& self) noexcept {
    section inside(self);
    locked_queue locked(inside, queue_);
    pass_on(locked);
}

// From here on the acceptor cannot time out. It is woken when it is given the monitor.
[[gnu::always_inline]] inline bool monitor::meet_acceptor(entrant& node) noexcept {
    auto& acceptor = static_cast<entrant&>(*stack_.front());
    const auto named = std::ranges::find_if(
        acceptor.wanted, [&](const auto& wanted) { return covers(wanted.name, node.member); });
    if (named == acceptor.wanted.end() || !acceptor.forestall_timeout())
        return false;
    acceptor.clause = named->clause;
    acceptor.partner = node.calls_destructor() ? nullptr : &node.self;
    node.was_accepted = true;
    return true;
}

// Returns whether the caller must wait.
[[gnu::always_inline]] inline bool monitor::enter_or_queue(section& inside,
                                                           entrant& node) noexcept {
    locked_queue locked(inside, queue_);
    const bool is_free = (locked.state & ~has_callers) == 0;
    const bool may_enter =
        is_free ? !must_await_main(node) : (locked.state & accepting) != 0 && meet_acceptor(node);
    if (may_enter && node.was_accepted && node.calls_destructor()) {
        // The acceptor goes on first, as after a signal.
        stack_.insert_before(stack_.front()->next, node);
        pass_on(locked);
        return true;
    }
    if (may_enter)
        locked.state = (locked.state & has_callers) | identity_of(node);
    else if (node.calls_destructor() && is_exiting())
        return false;
    else
        add_caller(locked, node);
    return !may_enter;
}

void monitor::enter_member(task& self, const char* member, monitor* outer, int& uncaught) {
    entrant node(self, *this, member);
    bool waits = false;
    {
        trace::contention waited;
        section inside(node.who);
        waits = enter_or_queue(inside, node);
        if (waits) {
            waited.start("monitor", this);
            suspend_on(inside, wait_kind::monitor, &queue_);
        }
    }
    if (node.was_evicted) [[unlikely]] {
        self.inside = outer;
        reject_entry(member);
    }
    if (node.was_accepted)
        uncaught = self.uncaught_exceptions();
    if (waits && self.current->mail.needs_attention()) [[unlikely]]
        poll_on_entry(self, outer, node.was_accepted);
}

[[gnu::always_inline]] inline void monitor::go_on(entrant& node) {
    if (node.was_evicted || node.failure) [[unlikely]]
        raise_on_going_on(node);
    node.self.current->mail.poll();
}

// Returns whether it waited.
[[gnu::always_inline]] inline bool monitor::find_or_await_call(section& inside, entrant& node,
                                                               bool may_wait) noexcept {
    locked_queue locked(inside, queue_);
    for (const uBaton::accepted_member& wanted : node.wanted) {
        entrant* caller = first_caller_of(locked, wanted.name);
        if (!caller)
            continue;
        remove_caller(locked, *caller);
        node.clause = wanted.clause;
        caller->was_accepted = true;
        if (caller->calls_destructor()) {
            push(*caller);
            locked.unlock();
            // Any other accept takes two turns in the ready queue, the caller's and its own. So
            // does this one in μC++, and a seeded program's output shows that order.
            for (int turn = 0; turn < 2 && node.who.is_task(); ++turn)
                yield(inside);
            return true;
        }
        node.partner = &caller->self;
        push(node);
        hand_to(locked, *caller);
        locked.unlock();
        suspend_on(inside, wait_kind::accept, &queue_);
        return true;
    }
    if (!may_wait)
        return false;
    push(node);
    locked.state = (locked.state & has_callers) | accepting;
    if (!locked.unlock_and_park(node, wait_kind::accept, &queue_)) {
        locked.lock();
        stack_.remove(node);
        locked.state = (locked.state & has_callers) | identity_of(node);
    }
    return true;
}

int monitor::accept(task& self, std::span<const uBaton::accepted_member> wanted,
                    const uBaton::last_clauses& last) {
    if (!held_by(self)) [[unlikely]]
        reject_accept();
    const int otherwise = last.has_else      ? uBaton::else_clause
                          : last.has_timeout ? uBaton::timeout_clause
                                             : uBaton::no_clause;
    const deadline limit = deadline_of(last.limit);
    const bool may_wait =
        !last.has_else && (last.has_timeout ? !has_expired(limit) : !wanted.empty());
    // The caller may be polling.
    if (!may_wait)
        switch_point();
    if (!may_wait && (queue_.state(relaxed) & has_callers) == 0)
        return otherwise;
    entrant node(self, *this, nullptr, limit);
    node.wanted = wanted;
    watch_hand_over(this);
    bool waited = false;
    {
        section inside(node.who);
        waited = find_or_await_call(inside, node, may_wait);
    }
    if (waited)
        go_on(node);
    return node.clause != uBaton::no_clause ? node.clause : otherwise;
}

[[gnu::always_inline]] inline void monitor::leave_and_wait(entrant& node, wait_kind kind,
                                                           const void* object) {
    watch_hand_over(this);
    {
        section inside(node.who);
        locked_queue locked(inside, queue_);
        pass_on(locked);
        locked.unlock();
        suspend_on(inside, kind, object);
    }
    go_on(node);
}

void monitor::wait_in(list<waiter>& line, task& self, std::uintptr_t note, const void* condition) {
    entrant node(self, *this);
    node.note = note;
    line.push_back(node);
    leave_and_wait(node, wait_kind::condition, condition);
}

void monitor::step_aside_for(task& self, entrant& signalled) {
    entrant node(self, *this);
    push(node);
    push(signalled);
    leave_and_wait(node, wait_kind::monitor, &queue_);
}

entrant* monitor::acceptor_of(const task& caller) const noexcept {
    waiter* node = stack_.front();
    while (node && static_cast<entrant*>(node)->partner != &caller)
        node = node->next;
    return static_cast<entrant*>(node);
}

void monitor::finish_building() {
    if (task_)
        return task_->start();
    phase_.store(phase::built, relaxed);
    leave(current_strand());
}

void monitor::hand_to_task(strand& runner) noexcept {
    phase_.store(phase::built, relaxed);
    // Only a destructor's call asks for this, and none can come before the constructor has ended.
    task_is_live_ = true;
    if (queue_.try_change(current_identity(), reinterpret_cast<std::uintptr_t>(&runner), release))
        return;
    section inside;
    locked_queue locked(inside, queue_);
    locked.state = (locked.state & has_callers) | reinterpret_cast<std::uintptr_t>(&runner);
}

void monitor::end_task(task& self) noexcept {
    const bool is_owner = self.lost != this;
    watch_hand_over(this);
    section inside(self.running_strand());
    locked_queue locked(inside, queue_);
    task_is_live_ = false;
    if (is_owner || (locked.state & ~has_callers) == 0)
        pass_on(locked);
}

// After a constructor has thrown, and for a base class's destructor, the caller is inside already.
void monitor::enter_destructor(task& self) {
    if (phase_.load(relaxed) != phase::built)
        return;
    if (!held_by(self)) [[likely]] {
        entrant node(self, *this, destructor_name);
        trace::waiting_for_event joined;
        if (section inside(node.who); enter_or_queue(inside, node)) {
            joined.start("destructor", this);
            suspend_on(inside, wait_kind::monitor, &queue_);
        }
        if (node.was_evicted) [[unlikely]]
            reject_entry(destructor_name);
    } else if (!is_exiting()) {
        reject_destruction();
    }
    phase_.store(phase::dying, relaxed);
}

void monitor::admit_destructor_early() noexcept {
    section inside;
    const locked_queue locked(inside, queue_);
    destructor_is_early_ = true;
}

void monitor::await_main(task& self) noexcept {
    entrant node(self, *this, destructor_name);
    section inside;
    locked_queue locked(inside, queue_);
    destructor_is_early_ = false;
    if (!task_is_live_)
        return;
    push(node);
    pass_on(locked);
    locked.unlock();
    suspend_on(inside, wait_kind::monitor, &queue_);
}

monitor::~monitor() {
    watch_lock(lock_event::destroyed, this);
    if (stack_.empty() && (queue_.state(acquire) & has_callers) == 0) [[likely]]
        return;
    evict_all();
}

[[gnu::noinline]] void monitor::evict_all() noexcept {
    section inside;
    locked_queue locked(inside, queue_);
    while (waiter* caller = locked.front()) {
        locked.remove(*caller);
        stack_.push_back(*caller);
    }
    while (waiter* node = stack_.pop_front()) {
        static_cast<entrant*>(node)->was_evicted = true;
        locked.wake_on_unlock(node->who);
    }
}

}  // namespace baton::detail::ucpp
