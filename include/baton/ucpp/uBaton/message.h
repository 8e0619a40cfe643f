// The messages that actors send. Programs know them by their names in uActor.
#pragma once

#include <vector>

#include "base.h"

class uActor;

namespace uBaton {

struct actor_access;

// A base of uActor, which makes these names its members.
class U_BATON_API uMessages_ {
public:
    enum Allocation { Nodelete, Delete, Destroy, Finished };

    // `sender` has been both a pointer and a function, and this acts as either.
    class U_BATON_API uSender_ {
    public:
        constexpr uSender_(uActor* actor) : actor_(actor) {}

        // A message may be on its way from several senders, so its receiver is told its own.
        uActor* operator()() const;
        operator uActor*() const { return (*this)(); }
        uActor* operator->() const { return (*this)(); }

    private:
        friend struct actor_access;

        uActor* actor_;
    };

    class U_BATON_API Message {
    public:
        constexpr Message(Allocation fate = Nodelete, uActor* delegate = nullptr)
            : allocation(fate), sender(delegate), uIsDelegated_(delegate != nullptr) {}
        Message(uActor* delegate) : Message(Delete, delegate) {}
        Message(const Message&) = default;
        Message& operator=(const Message&) = default;
        virtual ~Message();

        Allocation allocation;
        uSender_ sender;

    private:
        friend struct actor_access;

        // The next send keeps the sender that the constructor was given.
        bool uIsDelegated_;
    };

    class SenderMsg : public Message {
    public:
        using Message::Message;
    };

    // Remembers the actors that it was sent to. The head is the latest, and the tail the first.
    class U_BATON_API TraceMsg : public SenderMsg {
    public:
        using SenderMsg::SenderMsg;

        void erase();
        void reset();
        bool Return();
        void retSender();
        bool returned() const { return uCursor_ + 1 < uHops_.size(); }
        void resume();
        void print() const;

    private:
        friend class ::uActor;

        void uAddHop_(uActor& actor);
        void uSendTo_(std::size_t hop);

        std::vector<uActor*> uHops_;
        std::size_t uCursor_ = 0;
    };

    struct StartMsg : SenderMsg {};
    struct StopMsg : SenderMsg {};
    struct UnhandledMsg : SenderMsg {};

    static StartMsg startMsg;
    static StopMsg stopMsg;
    static UnhandledMsg unhandledMsg;
};

}  // namespace uBaton
