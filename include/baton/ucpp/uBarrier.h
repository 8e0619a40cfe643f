#pragma once

#include "uC++.h"

// A _Cormonitor, written as baton++ would translate it.
class U_BATON_API uBarrier : public uBaseCoroutine,
                             public virtual uBaton::uLevel_<uBaton::uMutexObject_> {
public:
    class BlockFailure : public uKernelFailure {
    public:
        using uKernelFailure::uKernelFailure;
        U_BATON_EXCEPTION
    };

    uBarrier(unsigned total);
    ~uBarrier() noexcept(false) override;

    unsigned total() const { return __atomic_load_n(&uTotal_, __ATOMIC_RELAXED); }
    unsigned waiters() const { return __atomic_load_n(&uWaiters_, __ATOMIC_RELAXED); }

    // Raises BlockFailure at each waiter.
    void flush();
    void reset(unsigned total);
    virtual void block();

protected:
    void main() override;
    // The last task to arrive calls it, before any leaves.
    virtual void last() { resume(); }

private:
    const char* uTypeName_() const override { return "uBarrier"; }

    unsigned uTotal_;
    // Also those who have been released and have not run yet: programs tell the last to leave by
    // it.
    unsigned uWaiters_ = 0;
    unsigned uArrivals_ = 0;
    uCondition uGroup_;
    uBaton::last_member uEnd_{this};
};
