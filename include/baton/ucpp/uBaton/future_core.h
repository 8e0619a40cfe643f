// What Future_ISM and Future_ESM have in common. runtime/ucpp/async/future.cc has the protocol.
#pragma once

#include <new>
#include <type_traits>
#include <utility>

#include "exception.h"

class U_BATON_API uFutureFailure : public uKernelFailure {
public:
    using uKernelFailure::uKernelFailure;
    U_BATON_EXCEPTION
};

class U_BATON_API uCancelled : public uFutureFailure {
public:
    using uFutureFailure::uFutureFailure;
    U_BATON_EXCEPTION
};

class U_BATON_API uDelivery : public uFutureFailure {
public:
    using uFutureFailure::uFutureFailure;
    U_BATON_EXCEPTION
};

// As μC++ 7.0.0 and earlier versions spell them.
using uFutureFailue = uFutureFailure;
using uCancellation = uCancelled;

namespace uBaton {

struct future_watch;

// A future, whatever the type of its value.
class U_BATON_API future_core : pinned_ {
public:
    bool available() const;
    bool cancelled() const;
    void cancel();
    void reset();

    // Each returns false, and takes nothing, if the future is available already.
    bool try_deliver(void* value);
    bool try_fail(uBaseException* failure);
    [[noreturn]] static void reject_delivery();

    // While one exists, the value stays as it is. Making one waits, and throws if there is no
    // value.
    class U_BATON_API reading : pinned_ {
    public:
        reading(future_core& future, bool& waited);
        ~reading();

    private:
        future_core& future_;
    };

protected:
    future_core();
    virtual ~future_core();

    // For the destructor of the class that holds the value.
    void retire();

private:
    friend class future_ref;
    struct state;
    friend struct future_watch;

    virtual void move_in(void* value) = 0;
    virtual void destroy_value() = 0;
    // Whether the future may be cancelled without waiting for the server.
    virtual bool withdraw_request() = 0;

    storage<48> state_;
    unsigned owners_ = 0;
};

// Names a future, and keeps it alive if it is on the heap.
class future_ref {
public:
    static future_ref owning(future_core* future) { return {future, true}; }
    static future_ref borrowing(future_core* future) { return {future, false}; }

    future_ref(const future_ref& other) noexcept : future_ref(other.future_, other.owns_) {}

    future_ref& operator=(future_ref other) noexcept {
        std::swap(future_, other.future_);
        std::swap(owns_, other.owns_);
        return *this;
    }

    ~future_ref() {
        // Acquire and release: every owner's last use comes before the deletion.
        if (owns_ && __atomic_sub_fetch(&future_->owners_, 1, __ATOMIC_ACQ_REL) == 0)
            destroy(future_);
    }

    future_core* get() const { return future_; }

private:
    future_ref(future_core* future, bool owns) noexcept : future_(future), owns_(owns) {
        if (owns_)
            __atomic_add_fetch(&future_->owners_, 1, __ATOMIC_RELAXED);
    }

    U_BATON_API static void destroy(future_core* future);

    future_core* future_;
    bool owns_;
};

// A class that derives from it must call retire() in its destructor.
template <class Value>
class future_cell : public future_core {
public:
    Value read() {
        bool waited = false;
        Value result(copy(waited));
        if (waited)
            uEHM::poll();
        return result;
    }

protected:
    // NOLINTBEGIN(modernize-use-equals-default): the union would delete them
    future_cell() {}
    ~future_cell() override {}
    // NOLINTEND(modernize-use-equals-default)

private:
    Value copy(bool& waited) {
        const reading hold(*this, waited);
        return value_;
    }

    void move_in(void* value) override {
        ::new (&bytes_) Value(std::move(*static_cast<Value*>(value)));
    }

    void destroy_value() override { value_.~Value(); }

    union {
        char bytes_;
        Value value_;
    };
};

// Only a pointer that has such a type is an exception, so that a null pointer is a value.
template <class Type, class Result>
using if_exception =
    typename std::enable_if<std::is_convertible<Type*, uBaseException*>::value, Result>::type;

// The members that both kinds of future have. `Future::uShare_()` gives its future_cell<Value>.
//
// A call that may wait holds a reference of its own: another task may meanwhile assign to the
// handle.
template <class Future, class Value>
class uFutureMembers_ {
public:
    using Cancellation = uCancelled;

    bool available() const { return uRef_().get()->available(); }
    bool cancelled() const { return uRef_().get()->cancelled(); }
    void cancel() { uRef_().get()->cancel(); }
    void reset() { uRef_().get()->reset(); }

    Value operator()() const { return static_cast<future_cell<Value>*>(uRef_().get())->read(); }
    operator Value() const { return (*this)(); }

    void operator()(Value result) { uRequire_(uTryDeliver_(result)); }
    bool delivery(Value result) { return uRequire_(uTryDeliver_(result)); }

    template <class Exception>
    if_exception<Exception, void> operator()(Exception* failure) {
        delivery(failure);
    }

    template <class Exception>
    if_exception<Exception, bool> delivery(Exception* failure) {
        return uRequire_(exception(failure));
    }

    bool exception(uBaseException* failure) { return uRef_().get()->try_fail(failure); }

    bool uTryDeliver_(Value& result) {
        // The value's type may have an operator& of its own.
        return uRef_().get()->try_deliver(__builtin_addressof(result));
    }

private:
    future_ref uRef_() const { return static_cast<const Future*>(this)->uShare_(); }

    static bool uRequire_(bool delivered) {
        if (!delivered)
            future_core::reject_delivery();
        return true;
    }
};

}  // namespace uBaton
