#pragma once

#include "uC++.h"

// Its waiters are served in order. A P with another semaphore opens that one and joins this one's
// queue in one step.
class U_BATON_API uSemaphore : uBaton::pinned_ {
public:
    uSemaphore(int count = 1);
    ~uSemaphore();

    void P() {
        uTake_();
        uBaton::keep_frame();
    }
    void P(std::uintptr_t info) {
        uTake_(nullptr, info, {});
        uBaton::keep_frame();
    }
    bool P(uDuration span) { return uTake_(nullptr, 0, span); }
    bool P(uTime time) { return uTake_(nullptr, 0, time); }
    bool P(std::uintptr_t info, uDuration span) { return uTake_(nullptr, info, span); }
    bool P(std::uintptr_t info, uTime time) { return uTake_(nullptr, info, time); }

    void P(uSemaphore& other, std::uintptr_t info = 0) {
        uTake_(&other, info, {});
        uBaton::keep_frame();
    }
    bool P(uSemaphore& other, uDuration span) { return uTake_(&other, 0, span); }
    bool P(uSemaphore& other, uTime time) { return uTake_(&other, 0, time); }
    bool P(uSemaphore& other, std::uintptr_t info, uDuration span) {
        return uTake_(&other, info, span);
    }
    bool P(uSemaphore& other, std::uintptr_t info, uTime time) {
        return uTake_(&other, info, time);
    }

    bool TryP();
    void V(int times = 1);

    // The free permits, or minus the number of waiters.
    int counter() const;
    bool empty() const { return counter() >= 0; }
    std::uintptr_t front() const;

private:
    friend struct uBaton::access;

    void uTake_();
    bool uTake_(uSemaphore* opened, std::uintptr_t info, uBaton::time_limit limit);

    uBaton::storage<32> uPermits_;
};
