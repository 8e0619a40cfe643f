// The locks that need no #include.
#pragma once

#include <cstdint>

#include "time.h"

class uBaseTask;

// Its holder is not preempted.
class U_BATON_API uSpinLock : uBaton::pinned_ {
public:
    void acquire();
    bool tryacquire();
    void release();

private:
    friend struct uBaton::access;

    uBaton::storage<8> uLock_{};
};

// Its waiters yield. Any task may open it.
class U_BATON_API uLock : uBaton::pinned_ {
public:
    uLock(unsigned value = 1);

    void acquire() {
        uAcquire_();
        uBaton::keep_frame();
    }
    bool tryacquire();
    void release();

private:
    friend struct uBaton::access;

    void uAcquire_();

    uBaton::storage<8> uLock_;
};

// Its waiters block, and are served in order. Any task may release it.
class U_BATON_API uMutexLock : uBaton::pinned_ {
public:
    uMutexLock();
    ~uMutexLock();

    void acquire() {
        uAcquire_();
        uBaton::keep_frame();
    }
    bool tryacquire();
    void release();

private:
    friend struct uBaton::access;

    void uAcquire_();

    uBaton::storage<32> uLock_;
};

// Its waiters block, and are served in order. Its owner may acquire it again.
class U_BATON_API uOwnerLock : uBaton::pinned_ {
public:
    uOwnerLock();
    ~uOwnerLock();

    unsigned times() const;
    uBaseTask* owner() const;
    void acquire() {
        uAcquire_();
        uBaton::keep_frame();
    }
    bool tryacquire();
    void release();

private:
    friend struct uBaton::access;

    void uAcquire_();

    uBaton::storage<56> uLock_;
};

// A wait takes an owner lock again before it returns, and leaves a mutex lock released.
class U_BATON_API uCondLock : uBaton::pinned_ {
public:
    uCondLock();
    ~uCondLock();

    template <class Lock>
    void wait(Lock& lock, std::uintptr_t info = 0) {
        uWait_(lock, info, {});
        uBaton::keep_frame();
    }

    template <class Lock>
    bool wait(Lock& lock, uDuration span) {
        return uWait_(lock, 0, span);
    }

    template <class Lock>
    bool wait(Lock& lock, uTime time) {
        return uWait_(lock, 0, time);
    }

    template <class Lock>
    bool wait(Lock& lock, std::uintptr_t info, uDuration span) {
        return uWait_(lock, info, span);
    }

    template <class Lock>
    bool wait(Lock& lock, std::uintptr_t info, uTime time) {
        return uWait_(lock, info, time);
    }

    bool signal();
    bool broadcast();
    bool empty() const;
    std::uintptr_t front() const;

private:
    friend struct uBaton::access;

    bool uWait_(uOwnerLock& lock, std::uintptr_t info, uBaton::time_limit limit);
    bool uWait_(uMutexLock& lock, std::uintptr_t info, uBaton::time_limit limit);

    uBaton::storage<32> uQueue_;
};
