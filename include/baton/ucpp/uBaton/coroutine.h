// uBaseCoroutine, and cancellation.
#pragma once

#include <cstddef>
#include <exception>

#include "exception.h"

class U_BATON_API uBaseCoroutine {
public:
    enum State { Start, Inactive, Active, Halt };
    enum CancellationState { CancelEnabled, CancelDisabled };

    class Failure : public uKernelFailure {
    public:
        using uKernelFailure::uKernelFailure;
        U_BATON_EXCEPTION
    };

    class UnhandledException : public Failure {
    public:
        // Raises the exception that was not handled, as it was raised then.
        void triggerCause() const;
        // How many coroutines and tasks it has ended.
        unsigned unhandled() const { return uEnded_; }
        U_BATON_EXCEPTION

    private:
        friend struct uBaton::access;

        std::exception_ptr uCause_;
        unsigned uEnded_ = 1;
    };

    uBaseCoroutine();
    uBaseCoroutine(unsigned stack_size);
    uBaseCoroutine(void* storage, unsigned storage_size);
    uBaseCoroutine(const uBaseCoroutine&) = delete;
    uBaseCoroutine& operator=(const uBaseCoroutine&) = delete;
    virtual ~uBaseCoroutine() noexcept(false);

    void* stackPointer() const;
    unsigned stackSize() const;
    void* stackStorage() const;
    std::ptrdiff_t stackFree() const;
    std::ptrdiff_t stackUsed() const;
    void verify() const;

    const char* setName(const char* name);
    const char* getName() const;
    State getState() const;
    uBaseCoroutine& starter() const;
    uBaseCoroutine& resumer() const;

    void cancel();
    bool cancelled() const;
    bool cancelInProgress() const;
    CancellationState getCancelState() const;
    CancellationState setCancelState(CancellationState state);

    static int asyncpoll() { return uEHM::poll(); }

protected:
    // For a task, which has no stack until it runs.
    struct uOfTask_ {};
    uBaseCoroutine(uOfTask_, void* storage, unsigned size);

    virtual void main() = 0;

    void resume() { uSwitch_(&uBaseCoroutine::uResume_); }
    void suspend() { uSwitch_(&uBaseCoroutine::uSuspend_); }

private:
    friend struct uBaton::access;

    // A switch is a tail call, which keeps returns predictable. So what must follow it is done
    // here, if whoever switches back says so.
    void uSwitch_(void (uBaseCoroutine::*leave)(bool&)) {
        bool must_poll;
        (this->*leave)(must_poll);
        if (must_poll)
            uAfterSwitch_();
    }

    void uResume_(bool& must_poll);
    void uSuspend_(bool& must_poll);
    static void uAfterSwitch_();

    // baton++ overrides it.
    virtual const char* uTypeName_() const { return "uBaseCoroutine"; }

    uBaton::storage<208> uCoroutine_;
};

U_BATON_API uBaseCoroutine& uThisCoroutine();

class U_BATON_API uDisableCancel : uBaton::pinned_ {
public:
    uDisableCancel() : uBefore_(uThisCoroutine().setCancelState(uBaseCoroutine::CancelDisabled)) {}
    ~uDisableCancel() { uThisCoroutine().setCancelState(uBefore_); }

protected:
    explicit uDisableCancel(uBaseCoroutine::CancellationState state)
        : uBefore_(uThisCoroutine().setCancelState(state)) {}

private:
    uBaseCoroutine::CancellationState uBefore_;
};

class U_BATON_API uEnableCancel : uDisableCancel {
public:
    uEnableCancel() : uDisableCancel(uBaseCoroutine::CancelEnabled) { uEHM::poll(); }
};

// Every switch keeps the floating-point state.
class uFloatingPointContext {
public:
    // Not trivial, so that a variable of this type does not count as unused.
    ~uFloatingPointContext() {}  // NOLINT(modernize-use-equals-default)
};
