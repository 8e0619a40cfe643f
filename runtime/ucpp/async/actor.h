// An actor is given one worker of the executor for life. That worker's queue then keeps its
// messages in order and its behaviours apart, with no state of the actor's own to lock.
//
//   being built --> open --> ended
//
// Until it is open, what it is sent waits behind a gate. Once it has ended, what is still on its
// way is discarded. Each envelope shares the inbox, so that this can be seen after the actor has
// gone.
#pragma once

#include <baton/ucpp/uActor.h>

#include <cstdint>
#include <memory>

#include "ucpp/async/executor.h"

class uBaton::actor_inbox {
public:
    // Joins the actor system, which must have been started.
    explicit actor_inbox(uActor& owner);

    // For the end of the actor's constructor, and for a constructor that failed.
    void open(std::unique_ptr<job> first);
    void discard_held() noexcept;

    void post(std::unique_ptr<job> work);
    bool is_being_built() const noexcept { return !is_built_.load(baton::detail::relaxed); }
    bool is_live() const noexcept;
    // Ends the actor, and lets stop() know.
    void end(uActor::Allocation fate);

    uActor& actor;

private:
    // Which start() it belongs to. The queue lasts only until that one's stop().
    const std::uint64_t epoch_;
    baton::detail::ucpp::job_queue& queue_;
    baton::detail::ucpp::job_gate gate_;
    baton::detail::atomic<bool> is_built_;
    baton::detail::atomic<bool> is_counted_;
};

struct uBaton::actor_access {
    static auto& inbox(uActorRoot_& actor) noexcept { return actor.uInbox_; }
    static auto& fate(uActor& actor) noexcept { return actor.uFate_; }

    static uActor::Allocation behave(uActor& actor, uActor::Message& message) {
        return (actor.*actor.uBehaviour_)(message);
    }

    static void forget_behaviour(uActor& actor) noexcept { actor.uBehaviour_ = &uActor::receive; }
    static void prepare(uActor& actor) { actor.preStart(); }

    // Atomic, since several tasks may be sending one message.
    static uActor* sender(const uActor::uSender_& place) noexcept {
        return __atomic_load_n(&place.actor_, __ATOMIC_RELAXED);
    }

    static void set_sender(uActor::Message& message, uActor* from) noexcept {
        __atomic_store_n(&message.sender.actor_, from, __ATOMIC_RELAXED);
        __atomic_store_n(&message.uIsDelegated_, false, __ATOMIC_RELAXED);
    }

    static bool is_delegated(const uActor::Message& message) noexcept {
        return __atomic_load_n(&message.uIsDelegated_, __ATOMIC_RELAXED);
    }
};

namespace baton::detail::ucpp {

// One turn of an actor: a message, or else a function.
class envelope final : public uBaton::job {
public:
    using shared_inbox = std::shared_ptr<uBaton::actor_inbox>;

    envelope(shared_inbox to, uActor::Message& sent, uActor* from) noexcept
        : inbox(std::move(to)), message(&sent), sender(from), message_fate_(sent.allocation) {}
    envelope(shared_inbox to, uBaton::promise_core::callback call) noexcept
        : inbox(std::move(to)), call_(std::move(call)) {}
    ~envelope() override { release_message(); }

    // Null outside a behaviour.
    static envelope* current();

    void run() override;

    const shared_inbox inbox;
    uActor::Message* message = nullptr;
    uActor* const sender = nullptr;
    // The behaviour has sent the message on, so it is the next receiver's to dispose of.
    bool is_passed_on = false;

private:
    void release_message() noexcept;

    // A copy, since the program may have destroyed a message that is never received.
    uActor::Allocation message_fate_ = uActor::Nodelete;
    uBaton::promise_core::callback call_;
};

}  // namespace baton::detail::ucpp
