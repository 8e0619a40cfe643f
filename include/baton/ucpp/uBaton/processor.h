// Clusters, processors, and the defaults that a program may replace by defining them.
#pragma once

#include <sys/select.h>
#include <sys/types.h>

#include "time.h"

U_BATON_API unsigned uDefaultStackSize();
U_BATON_API unsigned uMainStackSize();
U_BATON_API unsigned uDefaultPreemption();
U_BATON_API unsigned uDefaultSpin();
U_BATON_API unsigned uDefaultProcessors();

class uBaseTask;

using uPid_t = pid_t;

// All clusters share the processors.
class U_BATON_API uCluster : uBaton::pinned_ {
public:
    enum { ReadSelect = 1, WriteSelect = 2, ExceptSelect = 4 };

    uCluster(unsigned stack_size = uDefaultStackSize(), const char* name = "*unnamed*");
    uCluster(const char* name);
    ~uCluster();

    const char* setName(const char* name);
    const char* getName() const;
    unsigned setStackSize(unsigned stack_size);
    unsigned getStackSize() const;
    unsigned getProcessors() const;

    int select(int descriptor, int events, timeval* timeout = nullptr);
    int select(int count, fd_set* read, fd_set* write, fd_set* except, timeval* timeout = nullptr);

private:
    friend struct uBaton::access;

    uBaton::storage<56> uCluster_;
};

class U_BATON_API uProcessor : uBaton::pinned_ {
public:
    uProcessor(unsigned milliseconds = uDefaultPreemption(), unsigned spin = uDefaultSpin());
    uProcessor(bool detached, unsigned milliseconds = uDefaultPreemption(),
               unsigned spin = uDefaultSpin());
    uProcessor(uCluster& cluster, unsigned milliseconds = uDefaultPreemption(),
               unsigned spin = uDefaultSpin());
    uProcessor(uCluster& cluster, bool detached, unsigned milliseconds = uDefaultPreemption(),
               unsigned spin = uDefaultSpin());
    // Without these, an int would fit a time and a bool equally badly.
    uProcessor(int milliseconds, unsigned spin = uDefaultSpin())
        : uProcessor(static_cast<unsigned>(milliseconds), spin) {}
    uProcessor(uCluster& cluster, int milliseconds, unsigned spin = uDefaultSpin())
        : uProcessor(cluster, static_cast<unsigned>(milliseconds), spin) {}
    ~uProcessor();

    uPid_t getPid() const;
    uCluster& setCluster(uCluster& cluster);
    uCluster& getCluster() const { return *uCluster_; }
    // The caller, which is right for uThisProcessor().
    uBaseTask& getTask() const;
    bool getDetach() const { return uDetached_; }
    unsigned setPreemption(unsigned milliseconds);
    unsigned getPreemption() const { return uPreemption_; }
    unsigned setSpin(unsigned spin);
    unsigned getSpin() const { return uSpin_; }
    bool idle() const;
    // Older programs read the time through this.
    uClock& getClock() const {
        static uClock real_time;
        return real_time;
    }

private:
    friend struct uBaton::access;

    uCluster* uCluster_;
    unsigned uPreemption_;
    unsigned uSpin_;
    bool uDetached_;
};

U_BATON_API uCluster& uThisCluster();
U_BATON_API uProcessor& uThisProcessor();
