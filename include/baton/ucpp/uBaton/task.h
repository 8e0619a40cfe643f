// uBaseTask, and the task that runs the program's main.
#pragma once

#include <cstddef>

#include "monitor.h"
#include "random.h"
#include "time.h"

class uCluster;

class U_BATON_API uBaseTask : public uBaseCoroutine, public virtual uBaton::uMutexObject_ {
public:
    enum State { Start, Ready, Running, Blocked, Terminate };

    uBaseTask();
    uBaseTask(unsigned stack_size);
    uBaseTask(void* storage, unsigned storage_size);
    uBaseTask(uCluster& cluster);
    uBaseTask(uCluster& cluster, unsigned stack_size);
    uBaseTask(uCluster& cluster, void* storage, unsigned storage_size);
    // Raises the UnhandledException that its main left, if any.
    ~uBaseTask() noexcept(false) override;

    static void yield(std::size_t times = 1);
    static void sleep(uDuration span);
    static void sleep(uTime time);
    static uCluster& migrate(uCluster& cluster);

    static void uYieldNoPoll();
    static void uSleep(uDuration span) { sleep(span); }
    static void uSleep(uTime time) { sleep(time); }

    uCluster& getCluster() const;
    uBaseCoroutine& getCoroutine() const;
    State getState() const;
    // Only real-time tasks have another.
    int getActivePriority() const { return 0; }
    int getBasePriority() const { return 0; }

    // The task's own generator. A member named `prng` would hide a program's own global, so baton++
    // declares that only where there is none.
    mutable uBaton::task_random uPrng_;

private:
    friend struct uBaton::access;

    uBaton::storage<128> uTask_;
};

U_BATON_API uBaseTask& uThisTask();

// Older programs define uMain::main in place of main.
class U_BATON_API uMain : public uBaseTask {
public:
    ~uMain() noexcept(false) override;

    static int uRunClassic_(int count, char** arguments);

private:
    friend struct uBaton::access;

    explicit uMain(uCluster& cluster);
    void main() override;

    int argc = 0;
    char** argv = nullptr;
    int uRetCode = 0;
};

namespace uBaton {

// Defined in the runtime's start-up code, which this reference brings into the program.
extern U_BATON_API const char start_up;
__attribute__((used)) static const char* const needs_start_up = &start_up;

}  // namespace uBaton
