// uOwnerLock and uCondLock.
//
// A signal does not wake a waiter that needs an owner lock: it moves it to that lock's queue. So
// the waiter is served before whoever asks for the lock later, and is woken only once.
#include <baton/detail/owned_lock.h>

#include "locking/locked_queue.h"
#include "trace/timed_wait.h"
#include "ucpp/locks.h"
#include "ucpp/program.h"
#include "ucpp/task.h"

namespace baton::detail::ucpp {
namespace {

struct owner_lock {
    static owner_lock& of(const uOwnerLock& object) noexcept {
        return built_in<owner_lock>(access::room(object));
    }

    void record(uBaseTask* holder, unsigned depth) noexcept {
        owner.store(holder, relaxed);
        times.store(depth, relaxed);
    }

    void deepen() noexcept { times.store(times.load(relaxed) + 1, relaxed); }

    [[noreturn, gnu::noinline]] void reject_stranger(const char* action) const {
        const uBaseTask* holder = owner.load(relaxed);
        fail_about(this, message("%s %s a uOwnerLock that it does not hold\n  its holder is %s",
                                 describe_caller().c_str(), action,
                                 holder ? message("task \"%.200s\"", holder->getName()).c_str()
                                        : "nobody"));
    }

    owned_lock lock{wait_kind::owner_lock, true};
    // The owner writes these, and anybody may read them.
    atomic<uBaseTask*> owner;
    atomic<unsigned> times;
};

struct sleeper : waiter {
    sleeper(std::uintptr_t info, uBaton::time_limit until, owned_lock* needed) noexcept
        : waiter(current_strand(), deadline_of(until)), wants(needed), at_lock(who) {
        note = info;
    }

    owned_lock* wants;
    waiter at_lock;
    trace::deferred_contention waited;
};

template <class Release>
bool release_and_wait(wait_queue& queue, sleeper& node, Release release) noexcept {
    section inside;
    node.wait.setpark_inside();
    locked_queue(inside, queue).push(node);
    release(inside);
    if (node.wait.park_inside(inside, node.limit, wait_kind::condition, &queue))
        return true;
    locked_queue(inside, queue).remove(node);
    return false;
}

bool signal(wait_queue& queue, bool all) noexcept {
    if (queue.size() == 0 && !is_explored())
        return false;
    section inside;
    list<waiter> chosen;
    {
        locked_queue locked(inside, queue);
        for (waiter* node = locked.front(); node && (all || chosen.empty());) {
            waiter& current = *std::exchange(node, node->next);
            if (current.forestall_timeout()) {
                locked.remove(current);
                chosen.push_back(current);
            }
        }
    }
    const bool found = !chosen.empty();
    while (auto* node = static_cast<sleeper*>(chosen.pop_front())) {
        if (node->wants) {
            node->waited.begin(node->wants);
            node->wants->lock_for(inside, node->at_lock);
        } else {
            wake(inside, node->who);
        }
    }
    return found;
}

}  // namespace
}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;
using baton::detail::lock_event;
using baton::detail::owned_lock;
using baton::detail::relaxed;
using baton::detail::section;
using baton::detail::wait_queue;
using ucpp::built_in;
using ucpp::owner_lock;

uOwnerLock::uOwnerLock() {
    ucpp::build_in<owner_lock>(uLock_);
}

// Programs that forget their own last release run on μC++, so that is only warned of.
uOwnerLock::~uOwnerLock() {
    owner_lock& own = owner_lock::of(*this);
    if (ucpp::is_exiting())
        return;
    if (own.lock.held_by_caller() && !own.lock.has_waiters()) {
        if (ucpp::is_checked()) {
            const baton::detail::message text("%s destroyed a uOwnerLock that it holds",
                                              ucpp::describe_caller().c_str());
            baton::detail::write_report(with_place(text, this));
        }
        own.lock.unlock();
    }
    if (own.lock.has_waiters() || ucpp::is_checked() || !own.owner.load(relaxed))
        std::destroy_at(&own);
}

unsigned uOwnerLock::times() const {
    return owner_lock::of(*this).times.load(relaxed);
}

uBaseTask* uOwnerLock::owner() const {
    return owner_lock::of(*this).owner.load(relaxed);
}

void uOwnerLock::uAcquire_() {
    owner_lock& own = owner_lock::of(*this);
    const ucpp::task& self = ucpp::running_task();
    const std::uintptr_t identity = self.identity();
    const std::uintptr_t seen = own.lock.state();
    if (owned_lock::is_held_by(identity, seen))
        return own.deepen();
    own.lock.lock_as(identity, seen);
    own.record(&self.object, 1);
}

bool uOwnerLock::tryacquire() {
    owner_lock& own = owner_lock::of(*this);
    if (own.lock.held_by_caller()) {
        own.deepen();
        return true;
    }
    if (!own.lock.try_lock())
        return false;
    own.record(&uThisTask(), 1);
    return true;
}

void uOwnerLock::release() {
    owner_lock& own = owner_lock::of(*this);
    const std::uintptr_t identity = baton::detail::current_identity();
    const std::uintptr_t seen = own.lock.state();
    if (!owned_lock::is_held_by(identity, seen)) [[unlikely]]
        own.reject_stranger("released");
    if (const unsigned depth = own.times.load(relaxed); depth > 1)
        return own.times.store(depth - 1, relaxed);
    own.record(nullptr, 0);
    own.lock.unlock_as(identity, seen);
}

uCondLock::uCondLock() {
    ucpp::build_in<wait_queue>(uQueue_, baton::detail::wait_kind::condition);
}

uCondLock::~uCondLock() {
    std::destroy_at(&built_in<wait_queue>(uQueue_));
}

bool uCondLock::uWait_(uOwnerLock& lock, std::uintptr_t info, uBaton::time_limit limit) {
    owner_lock& own = owner_lock::of(lock);
    if (!own.lock.held_by_caller()) [[unlikely]]
        own.reject_stranger("waited with");
    const unsigned depth = own.times.load(relaxed);
    own.record(nullptr, 0);
    own.lock.watch(lock_event::released);
    ucpp::sleeper node(info, limit, &own.lock);
    const bool signalled =
        release_and_wait(built_in<wait_queue>(uQueue_), node,
                         [&](section& inside) { own.lock.unlock(inside, node.who); });
    node.waited.end("uOwnerLock");
    if (signalled)
        own.lock.watch(lock_event::wanted);
    else
        lock.acquire();
    own.record(&uThisTask(), depth);
    return signalled;
}

bool uCondLock::uWait_(uMutexLock& lock, std::uintptr_t info, uBaton::time_limit limit) {
    baton::detail::permit_queue& permits = ucpp::held_permits_of(lock);
    baton::detail::watch_hand_over(&permits);
    ucpp::sleeper node(info, limit, nullptr);
    return release_and_wait(built_in<wait_queue>(uQueue_), node,
                            [&](section& inside) { permits.give_one(inside); });
}

bool uCondLock::signal() {
    return ucpp::signal(built_in<wait_queue>(uQueue_), false);
}

bool uCondLock::broadcast() {
    return ucpp::signal(built_in<wait_queue>(uQueue_), true);
}

// A waiter that has timed out is in the queue until it runs, but a signal would pass over it.
bool uCondLock::empty() const {
    baton::detail::switch_point();
    wait_queue& queue = built_in<wait_queue>(uQueue_);
    if (queue.size() == 0)
        return true;
    section inside;
    return !baton::detail::locked_queue(inside, queue).first_in_time();
}

std::uintptr_t uCondLock::front() const {
    const auto note = [this] {
        section inside;
        return baton::detail::locked_queue(inside, built_in<wait_queue>(uQueue_)).first_note();
    }();
    if (!note)
        ucpp::reject_front(this, "uCondLock");
    return *note;
}
