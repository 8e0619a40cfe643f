// Who goes next in a monitor, and what happens to those who are left behind.
#include <cstdio>
#include <functional>
#include <memory>
#include <uBarrier.h>

_Exception Trouble {};

_Task Call {
    std::function<void()> action;
    void main() { action(); }
  public:
    Call(std::function<void()> action) : action(action) {}
};

// Starts a task, and lets it run until it blocks.
static std::unique_ptr<Call> blocked(std::function<void()> action) {
    std::unique_ptr<Call> task(new Call(action));
    while (task->getState() != uBaseTask::Blocked) uThisTask().yield();
    return task;
}

_Monitor Desk {
  public:
    uCondition bench;
    void a(int number) { std::printf(" a%d", number); }
    void a(const char *) { std::printf(" a*"); }
    void b(int number) { std::printf(" b%d", number); }
    void sit() { std::printf(" sit"); bench.wait(); std::printf(" up"); }
    void fail(bool quietly) {
        if (quietly) std::printf(" partner%d", uRendezvousAcceptor() != nullptr);
        _Throw Trouble();
    }
    void inside(std::function<void()> action) { action(); }
    void either() { _Accept(b || a); }
    void each() { _Accept(a) std::printf("!"); or _Accept(sit) std::printf(" back"); }
    void nested() { _Accept(a) _Accept(b) std::printf(" both"); }
    void watch() {
        try { _Accept(fail) std::printf(" fine"); }
        _CatchResume(uMutexFailure::RendezvousFailure &) { std::printf(" told"); }
    }
    int timed() {
        _When(false) _Accept(a) return 1;
        or _Timeout(uDuration(0, 1000)) return 2;
    }
};

_Monitor Base {
  public:
    void hidden() { std::printf(" Base"); }
    virtual void overridden() {}
    void acceptOverridden() { _Accept(overridden) std::printf(" accepted"); }
    virtual ~Base() {}
};

_Monitor Derived : public Base {
  public:
    void hidden() { std::printf(" Derived"); }
    void overridden() { std::printf(" overrider"); }
    void pick() { _Accept(Base::hidden); _Accept(hidden); }
    void inside(std::function<void()> action) { action(); }
};

_Task Server {
    uCondition parked;
    void main() {
        _Accept(park);
        _Accept(~Server);
        _Accept(last) std::printf(" served");
    }
  public:
    void park() { parked.wait(); }
    void last() {}
    void never() {}
};

_Monitor Bank {
    uCondition funds;
  public:
    void wait() { funds.wait(); std::printf(" released"); }
    ~Bank() { while (!funds.empty()) funds.signalBlock(); std::printf(" closed"); }
};

_Cormonitor Phases : public uBarrier {
    void main() {
        for (int phase = 1;; phase++) { suspend(); std::printf(" phase%d", phase); }
    }
  public:
    Phases() : uBarrier(2) { resume(); }
    void twice() { block(); block(); }
};

int main() {
    Desk desk;
    std::unique_ptr<Call> tasks[4];
    auto finish = [&](const char *rule) {
        for (auto &task : tasks) task.reset();
        std::printf(": %s\n", rule);
    };

    desk.inside([&] {
        tasks[0] = blocked([&] { desk.a(1); });
        tasks[1] = blocked([&] { desk.b(2); });
        tasks[2] = blocked([&] { desk.a("overload"); });
        tasks[3] = blocked([&] { desk.b(4); });
        desk.either();
        desk.either();
        desk.each();
    });
    finish("written order, then arrival order");

    tasks[0] = blocked([&] { desk.each(); desk.inside([&] { desk.bench.signal(); }); });
    desk.sit();
    finish("a caller that waits ends the rendezvous");

    tasks[0] = blocked([&] { desk.sit(); });
    desk.inside([&] {
        tasks[1] = blocked([&] { desk.a(5); });
        desk.bench.signal();
    });
    finish("nothing barges");

    tasks[0] = blocked([&] { desk.nested(); });
    tasks[1] = blocked([&] { desk.b(7); });
    desk.a(6);
    finish("accepts nest");

    for (bool quietly : {false, true}) {
        tasks[0] = blocked([&] { desk.watch(); });
        try { desk.fail(quietly); } catch (Trouble &) {}
        tasks[0].reset();
    }
    finish("a broken rendezvous");

    std::printf(" %d", desk.timed());
    finish("a timeout with no open clause");

    Derived derived;
    derived.inside([&] {
        tasks[0] = blocked([&] { derived.hidden(); });
        tasks[1] = blocked([&] { derived.Base::hidden(); });
        tasks[2] = blocked([&] { static_cast<Base &>(derived).overridden(); });
        derived.acceptOverridden();
        derived.pick();
    });
    finish("inherited members");

    Server *server = new Server;
    bool evicted[2] = {};
    tasks[0] = blocked([&] {
        try { server->park(); } catch (uCondition::WaitingFailure &) { evicted[0] = true; }
    });
    tasks[1] = blocked([&] {
        try { server->never(); } catch (uMutexFailure::EntryFailure &) { evicted[1] = true; }
    });
    tasks[2] = blocked([&] { server->last(); });
    delete server;
    tasks[0].reset();
    tasks[1].reset();
    std::printf(" %d%d", evicted[0], evicted[1]);
    finish("those left behind are told");

    Bank *bank = new Bank;
    tasks[0] = blocked([&] { bank->wait(); });
    delete bank;
    finish("a destructor can signal");

    Phases phases;
    tasks[0] = blocked([&] { phases.block(); std::printf(" between"); phases.block(); });
    phases.twice();
    finish("a barrier's main");
}
