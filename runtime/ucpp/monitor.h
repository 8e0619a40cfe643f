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
    entrant(task& blocked, const monitor& place, const char* called = nullptr,
            deadline until = never) noexcept
        : waiter(current_strand(), until), self(blocked), at(place), member(called) {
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
    enum class entry { nested, at_once, accepted_at_once, after_waiting, accepted_after_waiting };

    // The caller is inside.
    monitor() noexcept : queue_(wait_kind::monitor, current_identity()) {}
    ~monitor();

    static monitor& of(const uBaton::uMutexObject_& object) noexcept {
        return built_in<monitor>(access::room(object));
    }

    bool held_by_caller() const noexcept {
        return (queue_.state(relaxed) & ~flags) == current_identity();
    }

    // Acquire: pairs with the release in leave(), and the guard's.
    entry enter(task& self, const char* member) {
        if (held_by_caller())
            return entry::nested;
        watch_lock(lock_event::wanted, this, wait_kind::monitor);
        return queue_.try_change(0, current_identity(), acquire) ? entry::at_once
                                                                 : enter_slow(self, member);
    }

    void leave() noexcept {
        if (!stack_.empty() || !queue_.try_change(current_identity(), 0, release)) [[unlikely]]
            leave_slow();
    }

    // These are for the owner. Those that wait raise what they were woken with, and then poll.
    int accept(task& self, std::span<const uBaton::accepted_member> wanted,
               const uBaton::last_clauses& last);
    void leave_and_wait(entrant& node, wait_kind kind, const void* object);
    void push(entrant& signalled) noexcept { stack_.push_front(signalled); }
    void step_aside_for(task& self, entrant& signalled);
    // Null once the acceptor has gone on.
    entrant* acceptor_of(const task& caller) const noexcept;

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

    entry enter_slow(task& self, const char* member);
    bool enter_or_queue(section& inside, entrant& node) noexcept;
    bool meet_acceptor(entrant& node) noexcept;
    bool find_or_await_call(section& inside, entrant& node, bool may_wait) noexcept;
    void leave_slow() noexcept;
    void pass_on(locked_queue& locked) noexcept;
    void go_on(entrant& node);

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
