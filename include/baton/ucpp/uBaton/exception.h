// Exception types, and raising them.
#pragma once

#include <exception>
#include <type_traits>

#include "base.h"

class uBaseCoroutine;
class uBaseException;

namespace uBaton {

// Owns a copy of a string.
class U_BATON_API text {
public:
    explicit text(const char* source = nullptr);
    text(const text& other) : text(other.copy_) {}
    text& operator=(const text& other);
    ~text();

    const char* c_str() const { return copy_ ? copy_ : ""; }

private:
    char* copy_;
};

// What must be done with an exception's dynamic type. Both are null if it cannot be copied.
struct exception_type {
    void (*throw_copy)(const uBaseException&);
    uBaseException* (*clone)(const uBaseException&);
};

template <class Exception>
exception_type type_of(const Exception*);

}  // namespace uBaton

// The member that baton++ gives each _Exception, for those that are written here.
#define U_BATON_EXCEPTION                            \
    uBaton::exception_type uType_() const override { \
        return uBaton::type_of(this);                \
    }

class U_BATON_API uBaseException {
public:
    enum RaiseKind { ThrowRaise, ResumeRaise };

    uBaseException(const uBaseException&) = default;
    uBaseException& operator=(const uBaseException&) = default;
    virtual ~uBaseException();

    const char* message() const { return uMessage_.c_str(); }
    const uBaseCoroutine& source() const { return *uSource_; }
    const char* sourceName() const { return uSource_ ? uSourceName_.c_str() : "*unknown*"; }
    RaiseKind getRaiseKind() const { return uKind_; }
    const void* getRaiseObject() const { return uRaiser_; }
    const void* setRaiseObject(const void* object);
    const void* getOriginalThrower() const { return uRaiser_; }

    // Raises it again, as it was raised before.
    void reraise() const;

    virtual void defaultTerminate();
    virtual void defaultResume();

    virtual uBaton::exception_type uType_() const;

protected:
    uBaseException(const char* message = "") : uMessage_(message) {}

    void setSrc(uBaseCoroutine& coroutine);
    void setMsg(const char* message) { uMessage_ = uBaton::text(message); }

private:
    friend struct uBaton::access;

    uBaton::text uMessage_;
    uBaton::text uSourceName_;
    const uBaseCoroutine* uSource_ = nullptr;
    // A raise marks its operand, which is often a temporary.
    mutable const void* uRaiser_ = nullptr;
    mutable RaiseKind uKind_ = ThrowRaise;
};

using uBaseEvent = uBaseException;

class U_BATON_API uKernelFailure : public uBaseException {
public:
    uKernelFailure(const char* message = "") : uBaseException(message) {}
    U_BATON_EXCEPTION
};

class U_BATON_API uMutexFailure : public uKernelFailure {
public:
    class EntryFailure;
    class RendezvousFailure;

    using uKernelFailure::uKernelFailure;
    U_BATON_EXCEPTION
};

class U_BATON_API uMutexFailure::EntryFailure : public uMutexFailure {
public:
    using uMutexFailure::uMutexFailure;
    U_BATON_EXCEPTION
};

class U_BATON_API uMutexFailure::RendezvousFailure : public uMutexFailure {
public:
    using uMutexFailure::uMutexFailure;
    const uBaseCoroutine* caller() const { return &source(); }
    U_BATON_EXCEPTION
};

// The names that these had in earlier versions of μC++.
using uSerial = uMutexFailure;

class U_BATON_API uEHM {
public:
    using uDualClass = uBaseException;

    // Returns how many exceptions it delivered.
    static int poll();
};

namespace uBaton {

template <class Exception, bool = std::is_copy_constructible<Exception>::value>
struct exception_operations {
    static exception_type get() { return {nullptr, nullptr}; }
};

template <class Exception>
struct exception_operations<Exception, true> {
    // Unlike a static_cast, this works through a virtual base.
    static const Exception& whole(const uBaseException& part) {
        return *static_cast<const Exception*>(dynamic_cast<const void*>(&part));
    }

    // The program's own copy constructor may leave the base out.
    static Exception copy_of(const uBaseException& part) {
        Exception copy(whole(part));
        static_cast<uBaseException&>(copy) = part;
        return copy;
    }

    static void throw_copy(const uBaseException& part) { throw copy_of(part); }
    static uBaseException* clone(const uBaseException& part) {
        return ::new Exception(copy_of(part));
    }
    static exception_type get() { return {throw_copy, clone}; }
};

template <class Exception>
exception_type type_of(const Exception*) {
    return exception_operations<Exception>::get();
}

// The object that a raise or a bound handler names: the whole object, whichever base it is seen by.
class binding {
public:
    constexpr binding(decltype(nullptr) = nullptr) {}

    template <class Object>
    binding(Object* object) : address(whole(object, std::is_polymorphic<Object>())) {}

    const void* address = nullptr;

private:
    template <class Object>
    static const void* whole(Object* object, std::true_type) {
        return const_cast<const void*>(dynamic_cast<const volatile void*>(object));
    }

    static const void* whole(const volatile void* object, std::false_type) {
        return const_cast<const void*>(object);
    }
};

// _Throw is `throw thrown(...)`, so that it can stand wherever a throw can. Neither returns.
[[noreturn]] U_BATON_API int thrown(binding raiser, const uBaseException& exception);
[[noreturn]] U_BATON_API int rethrown();

// _Resume and _ResumeTop.
U_BATON_API void resume(binding raiser, const uBaseException& exception);
U_BATON_API void resume_top(binding raiser, const uBaseException& exception);
U_BATON_API void reresume();
U_BATON_API void reresume_top();

// The same with _At.
U_BATON_API void resume_at(const uBaseException& exception, const uBaseCoroutine& target);
U_BATON_API void throw_at(const uBaseException& exception, const uBaseCoroutine& target);
U_BATON_API void reresume_at(const uBaseCoroutine& target);
U_BATON_API void rethrow_at(const uBaseCoroutine& target);

}  // namespace uBaton
