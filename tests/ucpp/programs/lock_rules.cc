// The explicit locks' order, and what each keeps exclusive on several processors.
#include <cerrno>
#include <cstdio>
#include <functional>
#include <iostream>
#include <memory>
#include <mutex>
#include <thread>
#include <uRWLock.h>
#include <uSemaphore.h>

_Task Call {
    std::function<void()> action;
    void main() { action(); }
  public:
    Call(std::function<void()> action) : action(action) {}
};

static std::unique_ptr<Call> blocked(std::function<void()> action) {
    std::unique_ptr<Call> task(new Call(action));
    while (task->getState() != uBaseTask::Blocked) uThisTask().yield();
    return task;
}

const uDuration moment(0, 20000);

_Monitor Tally {
    long count = 0;
  public:
    long add() { const long seen = count; if (seen % 7 == 0) uThisTask().yield(); return count = seen + 1; }
};

// Its accept keeps timing out just as calls arrive.
_Task Impatient {
    long calls = 0, accepts = 0;
    void main() {
        for (;;) {
            _Accept(~Impatient) break;
            or _Accept(call) accepts += 1;
            or _Timeout(uDuration(0, 2000));
        }
        std::printf(" %ld=%ld", calls, accepts);
    }
  public:
    void call() { calls += 1; }
};

static void together(int tasks, int rounds, std::function<void()> action) {
    std::unique_ptr<Call> all[8];
    for (int i = 0; i < tasks; i++)
        all[i].reset(new Call([&] { for (int round = 0; round < rounds; round++) action(); }));
}

int main() {
    std::unique_ptr<Call> tasks[4];
    auto finish = [&](const char *rule) {
        for (auto &task : tasks) task.reset();
        std::printf(": %s\n", rule);
    };

    uOwnerLock owner;
    uCondLock condition;
    tasks[0] = blocked([&] {
        owner.acquire();
        owner.acquire();
        condition.wait(owner);
        std::printf(" signalled%u", owner.times());
        owner.release();
        owner.release();
    });
    owner.acquire();
    tasks[1] = blocked([&] { owner.acquire(); std::printf(" before"); owner.release(); });
    condition.signal();
    tasks[2] = blocked([&] { owner.acquire(); std::printf(" after"); owner.release(); });
    owner.release();
    finish("a signal joins the lock's queue");

    owner.acquire();
    const bool signalled = condition.wait(owner, moment);
    std::printf(" %d%u%d", signalled, owner.times(), condition.empty());
    owner.release();
    uMutexLock mutex;
    mutex.acquire();
    std::printf(" %d", condition.wait(mutex, 5, uClock::currTime() + moment));
    std::printf("%d", mutex.tryacquire());
    mutex.release();
    finish("timed waits");

    uRWLock shared;
    shared.rdacquire();
    tasks[0] = blocked([&] { shared.wracquire(); std::printf(" writer%u", shared.wrcnt()); shared.wrrelease(); });
    tasks[1] = blocked([&] { shared.rdacquire(); std::printf(" reader%u", shared.rdcnt()); shared.rdrelease(); });
    shared.rdrelease();
    finish("readers do not overtake");

    uSemaphore turn(0);
    tasks[0] = blocked([&] { turn.P(); std::printf(" first"); turn.V(); });
    turn.P(turn);
    std::printf(" second%d", turn.counter());
    finish("P of itself goes to the back");

    uProcessor more[3];
    Tally tally;
    std::thread outsider([&] { for (int i = 0; i < 500; i++) tally.add(); });
    together(6, 1000, [&] { tally.add(); });
    outsider.join();
    std::printf(" %ld", tally.add());
    {
        Impatient server;
        together(3, 500, [&] { server.call(); uThisTask().sleep(uDuration(0, 1500)); });
    }
    long count = 0;
    together(6, 300, [&] {
        owner.acquire();
        const long seen = ++count;
        if (seen % 3 == 0) condition.wait(owner, uDuration(0, 3000));
        else condition.signal();
        owner.release();
    });
    std::printf(" %ld", count);
    std::recursive_mutex standard;
    together(4, 50, [&] {
        std::lock_guard<std::recursive_mutex> outer(standard), inner(standard);
        const long seen = count;
        uThisTask().yield();
        count = seen + 1;
    });
    std::printf(" %ld", count);
    finish("no update is lost");

    volatile int wrong = 0, next = 100;
    together(6, 300, [&] {
        const int own = uFetchAdd(next, 1);
        errno = own;
        tally.add();
        usleep(1);
        if (errno != own) uFetchAdd(wrong, 1);
    });
    std::printf(" %d", wrong);
    finish("errno moves with its task");

    std::cout << uDuration(1, 5000) * 2 << ' ' << -uDuration(0, 5) << ' '
              << uTime(1969, 13, 5, 9) + 1 << ' ' << uTime(2020) - uTime(2019, 12, 31) << std::endl;
}
