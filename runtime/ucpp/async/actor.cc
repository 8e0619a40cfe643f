#include "ucpp/async/actor.h"

#include <typeinfo>

#include "ucpp/program.h"

namespace ucpp = baton::detail::ucpp;
using uBaton::actor_access;
using ucpp::envelope;

namespace {

ucpp::library_task* running_library_task() {
    uBaseTask& self = uThisTask();
    return typeid(self) == typeid(ucpp::library_task) ? static_cast<ucpp::library_task*>(&self)
                                                      : nullptr;
}

std::unique_ptr<envelope> pre_start_envelope(const envelope::shared_inbox& inbox, bool is_restart) {
    return std::make_unique<envelope>(inbox, [&actor = inbox->actor, is_restart] {
        // The first time, the constructor may have chosen another behaviour.
        if (is_restart)
            actor_access::forget_behaviour(actor);
        actor_access::prepare(actor);
        return uActor::Nodelete;
    });
}

}  // namespace

envelope* envelope::current() {
    const library_task* worker = running_library_task();
    return worker ? worker->receiving : nullptr;
}

void envelope::run() {
    library_task* worker = running_library_task();
    // Any other task is clearing up after the executor's workers.
    if (!worker || !inbox->is_live())
        return;
    uActor& actor = inbox->actor;
    worker->receiving = this;
    const uActor::Allocation returned = message ? actor_access::behave(actor, *message) : call_();
    if (message)
        message_fate_ = is_passed_on ? uActor::Nodelete : message->allocation;
    // First, since the message may be a part of the actor.
    release_message();
    const uActor::Allocation fate =
        returned != uActor::Nodelete ? returned : actor_access::fate(actor);
    if (fate != uActor::Nodelete)
        inbox->end(fate);
    worker->receiving = nullptr;
}

void envelope::release_message() noexcept {
    uActor::Message* received = std::exchange(message, nullptr);
    if (message_fate_ == uActor::Delete)
        delete received;
    else if (received && message_fate_ == uActor::Destroy)
        std::destroy_at(received);
}

uBaton::uActorRoot_::uActorRoot_()
    : uLifeCycle_([](uLifeCycle_& built) {
          // A copy, since the actor may end as soon as it is open.
          const envelope::shared_inbox inbox = static_cast<uActorRoot_&>(built).uInbox_;
          inbox->open(pre_start_envelope(inbox, false));
      }) {}

uBaton::uActorRoot_::~uActorRoot_() = default;

uActor::uActor() {
    actor_access::inbox(*this) = std::make_shared<uBaton::actor_inbox>(*this);
}

uActor::~uActor() noexcept(false) {
    if (ucpp::is_exiting())
        return;
    uBaton::actor_inbox& inbox = *actor_access::inbox(*this);
    inbox.discard_held();
    // If the program destroys an actor that has not ended, stop() must not wait for it.
    inbox.end(Finished);
}

uActor* uActor::sender() {
    const envelope* current = envelope::current();
    return current ? current->sender : nullptr;
}

uActor& uActor::tell(Message& message) {
    if (actor_access::is_delegated(message))
        return tell(message, actor_access::sender(message.sender));
    const envelope* current = envelope::current();
    return tell(message, current ? &current->inbox->actor : nullptr);
}

uActor& uActor::tell(Message& message, uActor* from) {
    const envelope::shared_inbox& inbox = actor_access::inbox(*this);
    actor_access::set_sender(message, from);
    if (envelope* current = envelope::current(); current && current->message == &message)
        current->is_passed_on = true;
    inbox->post(std::make_unique<envelope>(inbox, message, from));
    return *this;
}

void uActor::restart() {
    const envelope::shared_inbox& inbox = actor_access::inbox(*this);
    inbox->post(pre_start_envelope(inbox, true));
}
