// The answer to a message, for an actor, which must not wait.
#pragma once

#include <functional>
#include <memory>

#include "exception.h"
#include "message.h"

namespace uBaton {

class actor_inbox;

class U_BATON_API promise_failure : public uBaseException {
public:
    U_BATON_EXCEPTION
};

template <int Kind>
class U_BATON_API promise_error : public promise_failure {
public:
    U_BATON_EXCEPTION
};

// The race between a delivery and a callback. Whichever is second sees the other.
class U_BATON_API promise_core : pinned_ {
public:
    using callback = std::function<uMessages_::Allocation()>;
    using duplicate_callback = promise_error<0>;
    using duplicate_delivery = promise_error<1>;
    using no_result = promise_error<2>;
    using chained_reset = promise_error<3>;

    // The value is stored between these two. The second says whether a callback came first.
    void begin_delivery();
    bool end_delivery();

    // The callback is stored between these two. The second says whether the value came first.
    void begin_callback();
    bool end_callback();

    void require_result() const;
    void reset();

    // Who gets a callback that no actor's behaviour installs, as from a constructor.
    void set_asker(uActor* asker);
    // Has the client run it in turn with its messages. Without a client, the caller runs it.
    void post(callback call);
    static void run_now(const callback& call);

private:
    unsigned flags_ = 0;
    std::shared_ptr<actor_inbox> client_;
};

template <class Result>
class promise {
public:
    using PromiseFailure = promise_failure;
    using DupCallback = promise_core::duplicate_callback;
    using DupDelivery = promise_core::duplicate_delivery;
    using NoResult = promise_core::no_result;
    using ChainedReset = promise_core::chained_reset;

    promise() : shared_(std::make_shared<state>()) {}
    // A promise is never empty, so there is no move.
    promise(const promise&) = default;
    promise& operator=(const promise&) = default;

    // True if the result is there. Otherwise the callback will be run with it.
    template <class Callback>
    bool maybe(Callback callback) {
        const std::shared_ptr<state> own = shared_;
        own->begin_callback();
        own->waiting = adapted<Callback>{std::move(callback)};
        if (!own->end_callback())
            return false;
        own->waiting = nullptr;
        return true;
    }

    template <class Callback>
    bool then(Callback callback) {
        if (!maybe(callback))
            return false;
        promise_core::run_now(bound{adapted<Callback>{std::move(callback)}, result()});
        return true;
    }

    Result result() const {
        shared_->require_result();
        return *shared_->value;
    }

    Result operator()() const { return result(); }

    void reset() {
        shared_->reset();
        shared_->value.reset();
    }

    void delivery(Result value) {
        // A client that sees the value may destroy this handle.
        const std::shared_ptr<state> own = shared_;
        std::unique_ptr<Result> stored(new Result(value));
        own->begin_delivery();
        own->value = std::move(stored);
        if (own->end_delivery())
            own->post(bound{std::move(own->waiting), std::move(value)});
    }

    void operator()(Result value) { delivery(std::move(value)); }

    void uSetAsker_(uActor* asker) { shared_->set_asker(asker); }

private:
    using receiver = std::function<uMessages_::Allocation(Result&)>;

    struct state : promise_core {
        std::unique_ptr<Result> value;
        receiver waiting;
    };

    // An older callback returns nothing.
    template <class Callback>
    struct adapted {
        uMessages_::Allocation operator()(Result& value) {
            return call(value, std::is_void<decltype(callback(value))>());
        }

        uMessages_::Allocation call(Result& value, std::false_type) { return callback(value); }

        uMessages_::Allocation call(Result& value, std::true_type) {
            callback(value);
            return uMessages_::Nodelete;
        }

        Callback callback;
    };

    struct bound {
        uMessages_::Allocation operator()() { return function(value); }

        receiver function;
        Result value;
    };

    std::shared_ptr<state> shared_;
};

}  // namespace uBaton
