// The bases of _Actor and _CorActor, and the macros that tell messages apart.
#pragma once

#include "uBaton/message.h"
#include "uBaton/promise.h"
#include "uFuture.h"
#include "uSemaphore.h"

namespace uBaton {

// Opens the actor's inbox at the end of its most-derived constructor.
class U_BATON_API uActorRoot_ : public uLifeCycle_ {
protected:
    uActorRoot_();
    ~uActorRoot_();

private:
    friend struct actor_access;

    std::shared_ptr<actor_inbox> uInbox_;
};

}  // namespace uBaton

class U_BATON_API uActor : public uBaton::uMessages_, public virtual uBaton::uActorRoot_ {
public:
    using Handler = Allocation (uActor::*)(Message&);

    template <class Result>
    using Promise = uBaton::promise<Result>;

    template <class Result>
    class PromiseMsg : public SenderMsg {
    public:
        using SenderMsg::SenderMsg;

        void delivery(Result value) { uPromise_.delivery(std::move(value)); }
        void operator()(Result value) { delivery(std::move(value)); }
        Result result() const { return uPromise_.result(); }
        Result operator()() const { return result(); }

    private:
        friend class uActor;

        Promise<Result> uPromise_;
    };

    // Before there were promises, an answer was a future.
    struct ReplyMsg : SenderMsg {
        using SenderMsg::SenderMsg;

        virtual bool available() = 0;
        virtual bool cancelled() = 0;
        virtual void cancel() = 0;
        virtual bool delivery(uBaseException* failure) = 0;
        virtual void reset() = 0;
    };

    template <class Result>
    struct FutureMessage : ReplyMsg {
        using ReplyMsg::ReplyMsg;

        bool available() override { return result.available(); }
        bool cancelled() override { return result.cancelled(); }
        void cancel() override { result.cancel(); }
        bool delivery(uBaseException* failure) override { return result.exception(failure); }
        bool delivery(Result value) { return result.uTryDeliver_(value); }
        void reset() override { result.reset(); }

        Future_ISM<Result> result;
    };

    uActor();
    // A _CorActor's may throw, and overrides this one.
    virtual ~uActor() noexcept(false);

    static void start(uExecutor* executor = nullptr);
    static void start(uExecutor& executor) { start(&executor); }
    // Waits for every actor to end. False if a limit other than zero passes first.
    static bool stop(uDuration limit = 0);
    // Of the message that is being received.
    static uActor* sender();

    uActor& tell(Message& message);
    uActor& tell(Message& message, uActor* from);
    uActor& tell(TraceMsg& message) { return tell(uTraced_(message)); }
    uActor& tell(TraceMsg& message, uActor* from) { return tell(uTraced_(message), from); }
    uActor& operator|(Message& message) { return tell(message); }
    uActor& operator|(TraceMsg& message) { return tell(message); }
    uActor& forward(Message& message) { return tell(message, message.sender); }
    uActor& forward(TraceMsg& message) { return tell(message, message.sender); }

    template <class Result>
    Promise<Result> ask(PromiseMsg<Result>& message, uActor* from = nullptr) {
        Promise<Result> answer = message.uPromise_;
        answer.uSetAsker_(from);
        from ? tell(message, from) : tell(message);
        return answer;
    }

    template <class Result>
    Future_ISM<Result> ask(FutureMessage<Result>& message, uActor* from = nullptr) {
        Future_ISM<Result> answer = message.result;
        from ? tell(message, from) : tell(message);
        return answer;
    }

    template <class Result>
    Promise<Result> operator||(PromiseMsg<Result>& message) {
        return ask(message);
    }

    template <class Result>
    Future_ISM<Result> operator||(FutureMessage<Result>& message) {
        return ask(message);
    }

    // In turn with its messages, the actor goes back to receive() and runs preStart().
    void restart();

protected:
    // It takes effect when the running behaviour returns Nodelete.
    Allocation allocation() const { return uFate_; }
    void allocation(Allocation fate) { uFate_ = fate; }

    virtual void preStart() {}

    template <class Actor>
    Handler become(Allocation (Actor::*behaviour)(Message&)) {
        const Handler before = uBehaviour_;
        uBehaviour_ = static_cast<Handler>(behaviour);
        return before;
    }

private:
    friend struct uBaton::actor_access;

    virtual Allocation receive(Message& message) = 0;

    Message& uTraced_(TraceMsg& message) {
        message.uAddHop_(*this);
        return message;
    }

    Handler uBehaviour_ = &uActor::receive;
    Allocation uFate_ = Nodelete;
};

class U_BATON_API uCorActor : public uActor, public uBaseCoroutine {
public:
    using uBaseCoroutine::uBaseCoroutine;
};

#define uActorStart() uActor::start()
#define uActorStop() uActor::stop()

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are a type and a name
#define Case(type, message) \
    if (type * message##_d __attribute__((unused)) = dynamic_cast<type*>(&message))

// clang-format off
#define iftype(type, message) \
    if (type* uMatch_ = dynamic_cast<type*>(&message)) { \
        type& message __attribute__((unused)) = *uMatch_;
#define eliftype(type, message) } else iftype(type, message)
#define elsetype } else {
#define endiftype }
// clang-format on

#define ifsendermsg(message) if (dynamic_cast<uActor::SenderMsg*>(&message))
#define iftracemsg(message) if (dynamic_cast<uActor::TraceMsg*>(&message))
// NOLINTEND(bugprone-macro-parentheses)
