// What baton++ makes of _CatchResume, _Finally, bound handlers, _Enable and _Disable.
#pragma once

#include <type_traits>
#include <utility>

#include "exception.h"

namespace uBaton {

template <class Parameter>
typename std::remove_reference<Parameter>::type* match(uBaseException& exception) {
    return dynamic_cast<typename std::remove_reference<Parameter>::type*>(&exception);
}

// One _CatchResume clause.
class handler {
public:
    // Returns false if it does not match.
    virtual bool handle(uBaseException& exception) = 0;

    handler* next = nullptr;

protected:
    ~handler() = default;
};

struct unbound {};

template <class Body, class Object>
class handler_for final : public handler {
public:
    handler_for(Body body, Object object) : body_(std::move(body)), object_(std::move(object)) {}

    bool handle(uBaseException& exception) override { return call(exception, &Body::operator()); }

private:
    bool call(uBaseException&, void (Body::*)() const) {
        body_();
        return true;
    }

    template <class Parameter>
    bool call(uBaseException& exception, void (Body::*)(Parameter) const) {
        const auto matched = match<Parameter>(exception);
        if (!matched || !is_bound_to(object_, exception.getRaiseObject()))
            return false;
        body_(*matched);
        return true;
    }

    static bool is_bound_to(unbound, const void*) { return true; }

    template <class Finder>
    static bool is_bound_to(Finder& find, const void* raiser) {
        return find().address == raiser;
    }

    Body body_;
    Object object_;
};

// `object` finds the binding when it is needed: the guarded block may change what it refers to.
template <class Body, class Object = unbound>
handler_for<Body, Object> on_resume(Body body, Object object = Object()) {
    return {std::move(body), std::move(object)};
}

// A try block that has resumption handlers, while it runs.
class U_BATON_API try_block : pinned_ {
public:
    try_block();
    ~try_block();

    void add(handler& added) {
        *end_ = &added;
        end_ = &added.next;
    }

private:
    friend struct access;

    handler* first_ = nullptr;
    handler** end_ = &first_;
    // The block below it on the stack, and the next that a _Resume may try. They differ for a block
    // inside a handler, which hides its own block and those above that.
    try_block* below_;
    try_block* next_eligible_;
};

template <class Body>
class finally : pinned_ {
public:
    explicit finally(Body& body) : body_(body) {}
    ~finally() noexcept(false) { body_(); }

private:
    Body& body_;
};

// Inside `catch (...)`: whether the exception matches the handler `void(Declaration)`.
template <class Signature>
struct caught;

template <class Parameter>
struct caught<void(Parameter)> {
    static bool matches() {
        try {
            throw;
        } catch (const typename std::remove_reference<Parameter>::type&) {
            return true;
        } catch (...) {
            return false;
        }
    }

    static bool matches(binding object) {
        try {
            throw;
        } catch (uBaseException& exception) {
            return match<Parameter>(exception) && exception.getRaiseObject() == object.address;
        } catch (...) {
            return false;
        }
    }
};

// Lets a cancellation go on when the `catch (...)` that met it ends.
class U_BATON_API catch_any : pinned_ {
public:
    catch_any() noexcept;
    ~catch_any() noexcept(false);

private:
    int uncaught_;
};

// An _Enable or _Disable block, while it runs.
class U_BATON_API gate : pinned_ {
public:
    using filter = bool (*)(uBaseException&);

    // `types` ends with a null. With none before that, it covers every type.
    gate(bool is_open, const filter* types);
    ~gate() noexcept(false);

private:
    friend struct access;

    const gate* outer_;
    const filter* types_;
    int uncaught_;
    bool is_open_;
};

template <bool IsOpen, class... Exceptions>
class gate_for : gate {
public:
    gate_for() : gate(IsOpen, filters()) {}

private:
    template <class Exception>
    static bool is_a(uBaseException& exception) {
        return match<Exception>(exception) != nullptr;
    }

    static const filter* filters() {
        static const filter all[] = {&is_a<Exceptions>..., nullptr};
        return all;
    }
};

template <class... Exceptions>
using enable = gate_for<true, Exceptions...>;

template <class... Exceptions>
using disable = gate_for<false, Exceptions...>;

}  // namespace uBaton
