#pragma once

#include "uC++.h"

// Readers and writers are served in the order in which they came.
class U_BATON_API uRWLock : uBaton::pinned_ {
public:
    uRWLock();
    ~uRWLock();

    void rdacquire();
    void rdrelease();
    void wracquire();
    void wrrelease();

    // How many are inside.
    unsigned rdcnt() const;
    unsigned wrcnt() const;

private:
    friend struct uBaton::access;

    uBaton::storage<48> uLock_;
};
