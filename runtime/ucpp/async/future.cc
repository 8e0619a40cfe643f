// A future is one wait queue, whose state holds the outcome, two flags and a count of users.
//
//           deliver, fail
//   empty -----------------------------> value, failure
//     |  cancel                                |
//     `--------> withdrawing --> cancelled     |      reset: back to empty
//
// Moving, copying and destroying a value run the program's code, and so cannot be done under the
// guard. Instead:
//
// Invariant ONE-WRITER: the value and the failure change only while `writing` is set, and the
// outcome is then empty.
//
// Invariant USERS-FIRST: a task that reads or cancels is counted from before it waits until it has
// finished. Resetting and destroying wait for the count to reach zero. So a task that a delivery
// woke gets that result, even if the server resets the future at once.
//
// As in μC++, where a future is a monitor, a delivery wakes the newest reader, each reader wakes
// the one that came before it, and the oldest wakes the tasks that select.
#include <baton/ucpp/uBaton/future_queue.h>

#include <algorithm>
#include <deque>
#include <memory>

#include "locking/locked_queue.h"
#include "ucpp/async/future.h"
#include "ucpp/program.h"
#include "ucpp/raise.h"
#include "ucpp/task.h"

namespace baton::detail::ucpp {

namespace future_bits {
constexpr std::uintptr_t value = 2;
constexpr std::uintptr_t failure = 4;
constexpr std::uintptr_t cancelled = 8;
constexpr std::uintptr_t outcome = value | failure | cancelled;
constexpr std::uintptr_t writing = 16;
constexpr std::uintptr_t withdrawing = 32;
constexpr std::uintptr_t one_user = 64;
}  // namespace future_bits

struct future_waiter : waiter {
    // A writer waits for another writer or for the users, and then looks again.
    enum class role { reader, selector, writer };

    explicit future_waiter(role taken) noexcept : waiter(current_strand()), part(taken) {}

    static future_waiter& of(waiter& node) noexcept { return static_cast<future_waiter&>(node); }

    const role part;
    // A reader's: those that it must wake.
    list<strand> successors;
    // A selector's: the parker that all its nodes share. Null while it is not in the queue.
    parker* selector = nullptr;
};

namespace {

void release_future_writers(locked_queue& locked) noexcept {
    locked.release_if(
        [](waiter& node) { return future_waiter::of(node).part == future_waiter::role::writer; });
}

template <class Condition>
void wait_to_write(locked_queue& locked, Condition may_go_on) noexcept {
    while ((locked.state & future_bits::writing) != 0 || !may_go_on(locked.state)) {
        future_waiter node(future_waiter::role::writer);
        locked.push(node);
        locked.unlock_and_park(node);
        locked.lock();
    }
}

void wait_to_write(locked_queue& locked) noexcept {
    wait_to_write(locked, [](std::uintptr_t) { return true; });
}

// Takes every waiter of that role from the queue, oldest first.
template <class Visit>
void take_future_waiters(locked_queue& locked, future_waiter::role part, Visit visit) noexcept {
    for (waiter* node = locked.front(); node;) {
        future_waiter& current = future_waiter::of(*std::exchange(node, node->next));
        if (current.part == part) {
            locked.remove(current);
            visit(current);
        }
    }
}

void publish_outcome(locked_queue& locked, std::uintptr_t outcome) noexcept {
    locked.state = (locked.state & ~(future_bits::writing | future_bits::withdrawing)) | outcome;
    list<strand> next;
    // A selector takes this guard before it leaves, so its node and parker are still there.
    take_future_waiters(locked, future_waiter::role::selector, [&](future_waiter& node) {
        parker& shared = *std::exchange(node.selector, nullptr);
        if (shared.claim(shared.round()) == parker::claim_result::won_and_must_wake)
            next.push_back(node.who);
    });
    take_future_waiters(locked, future_waiter::role::reader, [&](future_waiter& node) {
        node.wait.claim_alone();
        node.successors = std::exchange(next, {});
        next.push_back(node.who);
    });
    while (strand* first = next.pop_front())
        locked.wake_on_unlock(*first);
    release_future_writers(locked);
}

// For a user. It returns with the guard dropped, and says whether it waited.
bool await_outcome(section& inside, locked_queue& locked) noexcept {
    if ((locked.state & future_bits::outcome) != 0) {
        locked.unlock();
        return false;
    }
    future_waiter node(future_waiter::role::reader);
    locked.push(node);
    locked.unlock_and_park(node);
    while (strand* successor = node.successors.pop_front())
        wake(inside, *successor);
    return true;
}

const strand* first_future_reader(const locked_queue& locked) noexcept {
    for (waiter* node = locked.front(); node; node = node->next) {
        if (future_waiter::of(*node).part == future_waiter::role::reader)
            return &node->who;
    }
    return nullptr;
}

}  // namespace
}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;
namespace future_bits = ucpp::future_bits;
using baton::detail::locked_queue;
using baton::detail::section;

struct uBaton::future_core::state {
    enum class turn { refused, dropped, granted };

    static state& of(const future_core& future) noexcept {
        return ucpp::built_in<state>(future.state_);
    }

    // Acquire: pairs with the unlock that published it.
    std::uintptr_t outcome() const noexcept {
        baton::detail::switch_point();
        return queue.state(baton::detail::acquire) & future_bits::outcome;
    }

    // A delivery that meets a cancellation completes it.
    turn begin_delivery() noexcept {
        section inside;
        locked_queue locked(inside, queue);
        ucpp::wait_to_write(locked);
        if ((locked.state & future_bits::outcome) != 0)
            return turn::refused;
        if ((locked.state & future_bits::withdrawing) != 0) {
            ucpp::publish_outcome(locked, future_bits::cancelled);
            return turn::dropped;
        }
        locked.state |= future_bits::writing;
        return turn::granted;
    }

    void publish(std::uintptr_t result) noexcept {
        section inside;
        locked_queue locked(inside, queue);
        ucpp::publish_outcome(locked, result);
    }

    // Clears `flags`, and takes `users` from the count.
    void give_up(std::uintptr_t flags, std::uintptr_t users) noexcept {
        section inside;
        locked_queue locked(inside, queue);
        locked.state = (locked.state & ~flags) - users * future_bits::one_user;
        if (flags != 0 || locked.state < future_bits::one_user)
            ucpp::release_future_writers(locked);
    }

    // Returns the outcome that it took away. If there was one, the caller is now the writer.
    std::uintptr_t begin_clearing(const baton::detail::strand*& reader) noexcept {
        section inside;
        locked_queue locked(inside, queue);
        ucpp::wait_to_write(locked, [](std::uintptr_t word) {
            return (word & future_bits::outcome) == 0 || word < future_bits::one_user;
        });
        reader = ucpp::first_future_reader(locked);
        const std::uintptr_t taken = locked.state & future_bits::outcome;
        if (taken != 0)
            locked.state = future_bits::writing;
        return taken;
    }

    // Returns a task that is waiting for the result, which it can be only if there was none.
    const baton::detail::strand* clear(future_core& future) {
        const baton::detail::strand* reader = nullptr;
        const std::uintptr_t taken = begin_clearing(reader);
        if (taken == 0)
            return reader;
        if (taken == future_bits::value)
            future.destroy_value();
        failure.reset();
        give_up(future_bits::writing, 0);
        return nullptr;
    }

    baton::detail::wait_queue queue{baton::detail::wait_kind::future};
    std::unique_ptr<uBaseException> failure;
};

uBaton::future_core::future_core() {
    ucpp::build_in<state>(state_);
}

uBaton::future_core::~future_core() {
    std::destroy_at(&state::of(*this));
}

// The queue's own destructor reports any task that still waits.
void uBaton::future_core::retire() {
    // The users that exit() abandons would never finish.
    if (!ucpp::is_exiting())
        state::of(*this).clear(*this);
}

void uBaton::future_ref::destroy(future_core* future) {
    delete future;
}

bool uBaton::future_core::available() const {
    return state::of(*this).outcome() != 0;
}

bool uBaton::future_core::cancelled() const {
    return state::of(*this).outcome() == future_bits::cancelled;
}

void uBaton::future_core::reset() {
    const baton::detail::strand* reader = state::of(*this).clear(*this);
    if (reader && ucpp::is_checked()) {
        ucpp::fail("%s reset a future that %s is waiting for\n  deliver or cancel it first",
                   ucpp::describe_caller().c_str(), baton::detail::describe(*reader).c_str());
    }
}

// The server's answer may be slow, and it may deliver meanwhile, so nothing is held while asking.
void uBaton::future_core::cancel() {
    state& own = state::of(*this);
    bool is_first = false;
    {
        section inside;
        locked_queue locked(inside, own.queue);
        ucpp::wait_to_write(locked);
        if ((locked.state & future_bits::outcome) != 0)
            return;
        is_first = (locked.state & future_bits::withdrawing) == 0;
        locked.state = (locked.state | future_bits::withdrawing) + future_bits::one_user;
    }
    bool is_withdrawn = false;
    try {
        is_withdrawn = is_first && withdraw_request();
    } catch (...) {
        own.give_up(future_bits::withdrawing, 1);
        throw;
    }
    {
        section inside;
        locked_queue locked(inside, own.queue);
        if (is_withdrawn && (locked.state & future_bits::outcome) == 0)
            ucpp::publish_outcome(locked, future_bits::cancelled);
        ucpp::await_outcome(inside, locked);
    }
    own.give_up(0, 1);
}

bool uBaton::future_core::try_deliver(void* value) {
    state& own = state::of(*this);
    if (const state::turn given = own.begin_delivery(); given != state::turn::granted)
        return given == state::turn::dropped;
    try {
        move_in(value);
    } catch (...) {
        own.give_up(future_bits::writing, 0);
        throw;
    }
    own.publish(future_bits::value);
    return true;
}

bool uBaton::future_core::try_fail(uBaseException* failure) {
    if (!failure)
        ucpp::fail("%s delivered a null exception to a future", ucpp::describe_caller().c_str());
    state& own = state::of(*this);
    const state::turn given = own.begin_delivery();
    if (given == state::turn::refused)
        return false;
    std::unique_ptr<uBaseException> owned(failure);
    if (given == state::turn::granted) {
        // Here, since readers share it and must not write to it.
        access::mark(*owned, uBaseException::ThrowRaise, nullptr);
        own.failure = std::move(owned);
        own.publish(future_bits::failure);
    }
    return true;
}

void uBaton::future_core::reject_delivery() {
    throw uDelivery("the future has a result already, or was cancelled");
}

uBaton::future_core::reading::reading(future_core& future, bool& waited) : future_(future) {
    state& own = state::of(future);
    {
        section inside;
        locked_queue locked(inside, own.queue);
        locked.state += future_bits::one_user;
        waited = ucpp::await_outcome(inside, locked);
    }
    const std::uintptr_t outcome = own.outcome();
    if (outcome == future_bits::value) [[likely]]
        return;
    const auto leave = [](state* used) { used->give_up(0, 1); };
    const std::unique_ptr<state, decltype(leave)> user(&own);
    if (outcome == future_bits::cancelled)
        throw uCancelled("the future was cancelled");
    ucpp::throw_copy(*own.failure);
}

uBaton::future_core::reading::~reading() {
    state::of(future_).give_up(0, 1);
}

// A selector's place in the queue of one future.
struct uBaton::future_watch {
    explicit future_watch(future_core& future) noexcept
        : queue(future_core::state::of(future).queue) {
        // So that destroying the future now is reported, not waited out.
        node.wait.setpark_inside();
    }

    // False if the future is available.
    bool join(section& inside, baton::detail::parker& shared) noexcept {
        locked_queue locked(inside, queue);
        if ((locked.state & future_bits::outcome) != 0)
            return false;
        node.selector = &shared;
        locked.push(node);
        return true;
    }

    void leave(section& inside) noexcept {
        locked_queue locked(inside, queue);
        if (node.selector)
            locked.remove(node);
    }

    baton::detail::wait_queue& queue;
    ucpp::future_waiter node{ucpp::future_waiter::role::selector};
};

bool ucpp::watch_futures(std::span<uBaton::future_core* const> futures, deadline limit) {
    std::deque<uBaton::future_watch> watches;
    for (uBaton::future_core* each : futures)
        watches.emplace_back(*each);
    parker shared;
    shared.setpark();
    section inside;
    const bool must_wait =
        std::ranges::all_of(watches, [&](auto& each) { return each.join(inside, shared); });
    const bool in_time = !must_wait || shared.park(inside, limit, wait_kind::future,
                                                   watches.empty() ? nullptr : &watches[0].queue);
    for (uBaton::future_watch& each : watches)
        each.leave(inside);
    return in_time;
}

void uBaton::wait_for_any(future_core* const* futures, std::size_t count) {
    if (count == 0) {
        ucpp::fail("%s called drop() on an empty uWaitQueue_ISM\n  test empty() first",
                   ucpp::describe_caller().c_str());
    }
    ucpp::watch_futures({futures, count}, baton::detail::never);
}
