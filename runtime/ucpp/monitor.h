// A mutex object: who is inside, who has called, and who waits inside to go on.
//
//   free --call--> owned --leaves or waits--> the top of the stack, else the first caller, else
//   free
//                    |  ^
//              accept|  |a call that it names, or its timeout
//                    v  |
//                  accepting
//
// Invariant NO-BARGING: the monitor goes straight from one task to the next. It is free only while
// nobody who may enter is waiting.
//
// The state word is the owner's identity and the flags below, and the wait queue is the entry
// queue. The acceptor/signalled stack belongs to the owner, who needs no guard for it. While there
// is no owner it is under the guard.
#pragma once

#include <baton/detail/lock_watch.h>
#include <baton/detail/wait_queue.h>

#include <memory>
#include <span>

#include "locking/locked_queue.h"
#include "ucpp/task.h"

namespace baton::detail::ucpp {

// A task that waits for a monitor: to enter it, on a condition, or on the stack.
struct entrant : waiter {
    [[gnu::always_inline]] entrant(task& blocked, const monitor& place,
                                   const char* called = nullptr, deadline until = never) noexcept
        : waiter(blocked.running_strand(), until), self(blocked), at(place), member(called) {
        self.waits_as = this;
    }

    bool calls_destructor() const noexcept { return member && *member == '~'; }

    task& self;
    const monitor& at;
    const char* const member;

    // The callers of one member form a queue of their own. Its first also has the last two.
    entrant* next_alike = nullptr;
    entrant* last_alike = nullptr;
    entrant* next_member = nullptr;

    // For an acceptor.
    std::span<const uBaton::accepted_member> wanted;
    int clause = uBaton::no_clause;
    const task* partner = nullptr;
    bool is_excused = false;

    bool was_accepted = false;
    // It was woken without the monitor, because what it waited on is gone.
    bool was_evicted = false;
    // To be raised when it goes on.
    std::unique_ptr<uBaseException> failure;
};

class monitor {
public:
    enum class phase : std::uint8_t { building, built, dying };

    // The caller is inside.
    monitor() noexcept : queue_(wait_kind::monitor, current_identity()) {}
    ~monitor();

    static monitor& of(const uBaton::uMutexObject_& object) noexcept {
        return built_in<monitor>(access::room(object));
    }

    bool held_by_caller() const noexcept {
        return (queue_.state(relaxed) & ~flags) == current_identity();
    }

    bool held_by(const task& self) const noexcept {
        return (queue_.state(relaxed) & ~flags) == self.identity();
    }

    // For a caller that is not inside. If this fails, it must enter_member().
    bool try_enter(const task& self) noexcept {
        watch_lock(lock_event::wanted, this, wait_kind::monitor);
        // Acquire: pairs with the release in leave(), and the guard's.
        return queue_.state(relaxed) == 0 && queue_.try_change(0, self.identity(), acquire);
    }

    // The caller already counts as inside, and goes back to `outer` if this throws. If its call is
    // accepted, `uncaught` is set to the number of its exceptions in flight.
    void enter_member(task& self, const char* member, monitor* outer, int& uncaught);

    void leave(strand& self) noexcept {
        const auto identity = reinterpret_cast<std::uintptr_t>(&self);
        if (!stack_.empty() || queue_.state(relaxed) != identity ||
            !queue_.try_change(identity, 0, release)) [[unlikely]]
            leave_slow(self);
    }

    // These are for the owner. Those that wait raise what they were woken with, and then poll.
    int accept(task& self, std::span<const uBaton::accepted_member> wanted,
               const uBaton::last_clauses& last);
    void wait_in(list<waiter>& line, task& self, std::uintptr_t note, const void* condition);
    void push(entrant& signalled) noexcept { stack_.push_front(signalled); }
    void step_aside_for(task& self, entrant& signalled);
    // Null once the acceptor has gone on.
    entrant* acceptor_of(const task& caller) const noexcept;
    // Tells that acceptor that the call has ended with an exception.
    [[gnu::cold]] void tell_acceptor(const task& caller) const;

    void explain_wait(const entrant& node, wait_details& details) const noexcept;

    // The object's life.
    void starts_task(task& own) noexcept { task_ = &own; }
    void finish_building();
    void hand_to_task(strand& runner) noexcept;
    void end_task(task& self) noexcept;
    void enter_destructor(task& self);
    // For uBaton::main_waker.
    void admit_destructor_early() noexcept;
    void await_main(task& self) noexcept;

private:
    static constexpr std::uintptr_t has_callers = 2;
    static constexpr std::uintptr_t accepting = 4;
    static constexpr std::uintptr_t flags = 63;

    bool enter_or_queue(section& inside, entrant& node) noexcept;
    bool meet_acceptor(entrant& node) noexcept;
    bool find_or_await_call(section& inside, entrant& node, bool may_wait) noexcept;
    void leave_slow(strand& self) noexcept;
    static void hand_to(locked_queue& locked, entrant& next) noexcept;
    void evict_all() noexcept;
    void pass_on(locked_queue& locked) noexcept;
    void leave_and_wait(entrant& node, wait_kind kind, const void* object);
    void go_on(entrant& node);

    // In monitor_failures.cc.
    [[noreturn]] void reject_entry(const char* member) const;
    [[gnu::cold]] void poll_on_entry(task& self, monitor* outer, bool was_accepted);
    [[gnu::cold]] void raise_on_going_on(entrant& node);
    [[noreturn]] void reject_accept() const noexcept;
    [[noreturn]] void reject_destruction() const noexcept;

    // A task's destructor waits for its main, wherever it stands in line.
    bool must_await_main(const entrant& node) const noexcept {
        return node.calls_destructor() && task_is_live_ && !destructor_is_early_;
    }
    entrant* first_that_may_enter(waiter* first) const noexcept;

    void add_caller(locked_queue& locked, entrant& node) noexcept;
    entrant* first_caller_of(locked_queue& locked, const char* member) const noexcept;
    void remove_caller(locked_queue& locked, entrant& node) noexcept;

    wait_queue queue_;
    list<waiter> stack_;
    // The first caller of each member that has one. Under the guard.
    entrant* members_called_ = nullptr;
    task* task_ = nullptr;
    // Both under the guard.
    bool task_is_live_ = false;
    bool destructor_is_early_ = false;
    atomic<phase> phase_;
};

}  // namespace baton::detail::ucpp
