// What lies between uActor::start() and stop(): an executor, and a count of the actors.
#include "locking/locked_queue.h"
#include "ucpp/async/actor.h"
#include "ucpp/program.h"
#include "ucpp/task.h"

namespace baton::detail::ucpp {
namespace {

struct actor_system {
    // It has no destructor to run, so exit() may find tasks waiting.
    static actor_system& get() noexcept {
        static uBaton::storage<sizeof(actor_system)> room;
        static actor_system& only = build_in<actor_system>(room);
        return only;
    }

    // Acquire: pairs with the release in start().
    uExecutor& require_executor() const {
        uExecutor* found = executor.load(acquire);
        if (!found) {
            fail("%s used actors outside the actor system\n  call uActor::start() first",
                 describe_caller().c_str());
        }
        return *found;
    }

    // The actors of an earlier epoch were abandoned by a stop() that timed out.
    void count(std::uint64_t born, int change) noexcept {
        section inside;
        locked_queue locked(inside, stoppers);
        if (born == epoch.load(relaxed) && (actors += change) == 0)
            locked.release_all();
    }

    // Returns whether every actor ended.
    bool end_epoch(deadline limit) noexcept {
        section inside;
        locked_queue locked(inside, stoppers);
        for (bool in_time = true; in_time && actors != 0;) {
            waiter node(current_strand(), limit);
            locked.push(node);
            in_time = locked.unlock_and_park(node);
            locked.lock();
            if (!in_time)
                locked.remove(node);
        }
        epoch.store(epoch.load(relaxed) + 1, relaxed);
        return std::exchange(actors, 0) == 0;
    }

    // Its guard covers changes to the count and the epoch.
    wait_queue stoppers{wait_kind::actors};
    std::int64_t actors = 0;
    atomic<std::uint64_t> epoch;
    sync_atomic<uExecutor*> executor;
    std::unique_ptr<uExecutor> own_executor;
};

}  // namespace
}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;
using baton::detail::relaxed;
using ucpp::actor_system;

void uActor::start(uExecutor* executor) {
    actor_system& system = actor_system::get();
    if (system.executor.load(relaxed)) {
        ucpp::fail("%s started the actor system twice\n  call uActor::stop() in between",
                   ucpp::describe_caller().c_str());
    }
    if (!executor)
        system.own_executor = std::make_unique<uExecutor>(0, uThisCluster().getProcessors(), false);
    system.executor.store(executor ? executor : system.own_executor.get(), baton::detail::release);
}

bool uActor::stop(uDuration limit) {
    if (ucpp::envelope::current())
        ucpp::fail("an actor called uActor::stop(), and would wait for itself");
    actor_system& system = actor_system::get();
    const bool all_ended =
        system.end_epoch(limit == uDuration() ? baton::detail::never : ucpp::deadline_of(limit));
    // After a timeout, a behaviour that is still running may yet make an actor.
    system.own_executor.reset();
    system.executor.store(nullptr, relaxed);
    return all_ended;
}

// An abandoned actor's children are abandoned too.
uBaton::actor_inbox::actor_inbox(uActor& owner)
    : actor(owner),
      epoch_(ucpp::envelope::current() ? ucpp::envelope::current()->inbox->epoch_
                                       : actor_system::get().epoch.load(relaxed)),
      queue_(job_pool::of(actor_system::get().require_executor()).next_queue()) {}

void uBaton::actor_inbox::open(std::unique_ptr<job> first) {
    is_built_.store(true, relaxed);
    is_counted_.store(true, relaxed);
    actor_system::get().count(epoch_, 1);
    queue_.open(gate_, std::move(first));
}

void uBaton::actor_inbox::discard_held() noexcept {
    while (const job* held = gate_.held.pop_front())
        delete held;
}

void uBaton::actor_inbox::post(std::unique_ptr<job> work) {
    if (epoch_ == actor_system::get().epoch.load(relaxed))
        queue_.post(std::move(work), &gate_);
}

bool uBaton::actor_inbox::is_live() const noexcept {
    return is_counted_.load(relaxed) && epoch_ == actor_system::get().epoch.load(relaxed);
}

void uBaton::actor_inbox::end(uActor::Allocation fate) {
    if (!is_counted_.exchange(false, relaxed))
        return;
    if (fate == uActor::Delete)
        delete &actor;
    else if (fate == uActor::Destroy)
        actor.~uActor();
    actor_system::get().count(epoch_, -1);
}
