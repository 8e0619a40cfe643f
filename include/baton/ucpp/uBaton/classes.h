// What baton++ adds to a task, monitor, coroutine or actor, so that it can act between the
// constructors and the object's use, and between its use and the destructors.
//
// No constructor knows whether it is the most-derived one, and giving each a parameter that says so
// would change its signature. But virtual bases are built before all else. So each class in the
// hierarchy has a virtual base of its own, uLevel_, and these count the classes. The end of each
// class's constructor counts down, and the last one starts the object:
//
//   class Oven : public uBaseTask, public virtual uLevel_<uMutexObject_> {
//       Oven(int) : uEnd_() { constructor_body uBody_(this); ... }  // counts at its end
//       last_member uEnd_{this};               // counts for a constructor that has no body
//   };
#pragma once

#include <type_traits>

#include "task.h"

namespace uBaton {

// A class is told from those that it derives from by its own list of bases.
template <class Root, class... Bases>
struct uLevel_ : virtual Root {
    uLevel_() { this->uAddLevel_(); }
};

// The `Base` of an object, even a private one, or null if it has none.
template <class Base, class Object>
typename std::enable_if<std::is_base_of<Base, Object>::value, Base*>::type base_of(Object* object) {
    return (Base*)object;
}

template <class Base>
Base* base_of(const volatile void*) {
    return nullptr;
}

template <template <class> class Holds, class... Types>
struct any_of : std::false_type {};

template <template <class> class Holds, class First, class... Rest>
struct any_of<Holds, First, Rest...>
    : std::integral_constant<bool, Holds<First>::value || any_of<Holds, Rest...>::value> {};

template <class... Bases>
struct uNothing_ {};

// The implicit base of a class whose own bases baton++ cannot see through.
template <class Base, class... Bases>
struct implicit_base {
    template <class Type>
    using has_it = std::is_base_of<Base, Type>;
    using type =
        typename std::conditional<any_of<has_it, Bases...>::value, uNothing_<Bases...>, Base>::type;
};

template <class Base, class... Bases>
using unless_inherited = typename implicit_base<Base, Bases...>::type;

// A task's destructor may throw, unless it overrides one that may not.
template <class Base>
struct forbids_throwing {
    struct derived : Base {};
    static constexpr bool value =
        std::has_virtual_destructor<Base>::value && std::is_nothrow_destructible<derived>::value;
};

class last_member {
public:
    last_member() = default;

    template <class Object>
    explicit last_member(Object* object) {
        base_of<uLifeCycle_>(object)->uFinishLevel_();
    }
};

// One class of one object.
struct level {
    template <class Object>
    explicit level(Object* whole) : object(whole), type(&tag<Object>::unique) {}

    template <class>
    struct tag {
        static char unique;
    };

    const void* object;
    const void* type;
};

template <class Object>
char level::tag<Object>::unique;

// Exists while a constructor delegates. The target's end then does not count.
class U_BATON_API delegation : pinned_ {
public:
    template <class Object>
    explicit delegation(Object* object) : delegation(level(object)) {}

    ~delegation();

private:
    friend struct access;

    explicit delegation(level own);

    level level_;
    const delegation* outer_;
};

// The first parameter of the constructor that carries a delegation with no argument to put it in.
template <int Number = 0>
struct delegating {
    explicit delegating(const delegation&) {}
};

class U_BATON_API constructor_body : pinned_ {
public:
    template <class Object>
    explicit constructor_body(Object* object)
        : constructor_body(base_of<uLifeCycle_>(object), base_of<uMutexObject_>(object),
                           base_of<uBaseCoroutine>(object), level(object)) {}

    ~constructor_body() noexcept(false);

private:
    constructor_body(uLifeCycle_* life, uMutexObject_* mutex, uBaseCoroutine* coroutine, level own);

    uLifeCycle_* life_;
    uBaseCoroutine* coroutine_;
    void* outer_;
    int uncaught_;
};

// The first of these for an object enters it, waits for its task, and unwinds its coroutine.
class U_BATON_API destructor_body : pinned_ {
public:
    template <class Object>
    explicit destructor_body(Object* object)
        : destructor_body(base_of<uMutexObject_>(object), base_of<uBaseCoroutine>(object)) {}

    ~destructor_body();

private:
    destructor_body(uMutexObject_* mutex, uBaseCoroutine* coroutine);

    void* outer_;
};

// Comes before that in a task's destructor that signals, since main may be waiting for this very
// signal. The body then runs as soon as main waits on a condition, and the wait for main follows
// it.
class U_BATON_API main_waker : pinned_ {
public:
    template <class Object>
    explicit main_waker(Object* object) : object_(*base_of<uMutexObject_>(object)) {
        begin();
    }

    ~main_waker();

private:
    void begin();

    uMutexObject_& object_;
};

}  // namespace uBaton
