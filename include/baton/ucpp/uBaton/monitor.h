// Mutex objects and their conditions.
#pragma once

#include <cstdint>

#include "coroutine.h"

namespace uBaton {

// The virtual base that learns when an object's most-derived constructor has ended (classes.h).
class U_BATON_API uLifeCycle_ {
public:
    uLifeCycle_(const uLifeCycle_&) = delete;
    uLifeCycle_& operator=(const uLifeCycle_&) = delete;

    void uAddLevel_() { ++uUnfinished_; }
    void uFinishLevel_() {
        if (--uUnfinished_ == 0)
            uWhenBuilt_(*this);
    }

protected:
    explicit uLifeCycle_(void (*when_built)(uLifeCycle_&)) : uWhenBuilt_(when_built) {}
    ~uLifeCycle_() = default;

private:
    void (*uWhenBuilt_)(uLifeCycle_&);
    int uUnfinished_ = 0;
};

// The virtual base of every monitor and task. Its creator is inside until it is built.
class U_BATON_API uMutexObject_ : public uLifeCycle_ {
public:
    // The task that accepted the caller's call and still waits for it, or null. That task will not
    // be told if the call fails.
    uBaseCoroutine* uRendezvousAcceptor() const;

protected:
    uMutexObject_();
    ~uMutexObject_();

private:
    friend struct access;

    storage<88> uMonitor_;
};

// The first variable of each mutex member. `name` is what an accept statement knows it by.
class U_BATON_API mutex_member : pinned_ {
public:
    template <class Object>
    mutex_member(Object* object, const char* name) {
        // This form of cast also reaches a private base.
        enter(*(const uMutexObject_*)object, name);
    }

    ~mutex_member();

private:
    friend struct access;

    void enter(const uMutexObject_& object, const char* name);

    // Null if the task was inside already.
    void* entered_;
    void* outer_;
    // The exceptions in flight when it was accepted, or -1 if it was not.
    int uncaught_;
};

}  // namespace uBaton

class U_BATON_API uCondition : uBaton::pinned_ {
public:
    class WaitingFailure : public uKernelFailure {
    public:
        using uKernelFailure::uKernelFailure;
        U_BATON_EXCEPTION
    };

    uCondition();
    ~uCondition();

    void wait(std::uintptr_t info = 0) {
        uWait_(info);
        uBaton::keep_frame();
    }
    bool signal();
    bool signalBlock();
    bool empty() const;
    std::uintptr_t front() const;

private:
    friend struct uBaton::access;

    void uWait_(std::uintptr_t info);

    uBaton::storage<24> uCondition_;
};
