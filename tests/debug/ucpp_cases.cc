// As native_cases.cc, in μC++.
#include <cstdio>
#include <functional>
#include <map>
#include <string>
#include <uFuture.h>
#include <uSemaphore.h>

_Task Clerk {
    std::function<void()> action;
    void main() { action(); }
  public:
    Clerk(std::function<void()> action) : action(action) {}
};

_Monitor Account {
  public:
    uCondition funds;
    void deposit() {}
    void await() {
        funds.wait();  // @await
    }
    void pay(Account &other, int patience) {
        uThisTask().yield(patience);
        other.deposit();  // @pay
    }
    void refund(Account &other) {
        other.deposit();  // @refund
    }
};

_Task Server {
    void main() {
        _Accept(open, close);  // @accept
    }
  public:
    void open() {}
    void close() {}
    void other() {}
};

// Each calls the other from its main, which is no inversion.
_Task Partner {
    Partner *partner = nullptr;
    bool leads = false;
    void main() {
        _Accept(meet);
        if (leads) partner->ping();
        _Accept(ping);
        if (!leads) partner->ping();
    }
  public:
    void meet(Partner &other, bool first) { partner = &other; leads = first; }
    void ping() {}
};

Account savings, chequing;
uSemaphore door(0);
uOwnerLock pen;
uLock gate(0);

static void openDoorFor(int passers) {
    uProcessor another;
    auto pass = [] { door.P(); };  // @door
    Clerk one(pass), other(pass);
    door.V(passers);
}

int main(int, char *argv[]) {
    const std::map<std::string, std::function<void()>> cases = {
        {"door", [] { openDoorFor(1); }},
        {"door_twin", [] { openDoorFor(2); }},
        {"monitors", [] {
            Clerk one([] { uThisTask().setName("Ann"); savings.pay(chequing, 5); });
            Clerk other([] { uThisTask().setName("Bob"); chequing.pay(savings, 5); });
        }},
        {"unaccepted", [] { Server server; server.other(); }},
        {"condition", [] { savings.await(); }},
        {"future", [] { Future_ISM<int>()(); }},
        {"gate", [] { gate.acquire(); }},
        {"gate_twin", [] {
            auto waitFor = [](Clerk &clerk) {
                while (clerk.getState() != uBaseTask::Blocked) uThisTask().yield();
            };
            Clerk cancelled([] { gate.acquire(); std::puts("unreached"); }), let([] { gate.acquire(); });
            waitFor(cancelled);
            cancelled.cancel();
            while (cancelled.getState() != uBaseTask::Terminate) uThisTask().yield();
            waitFor(let);
            gate.release();
        }},
        {"invert", [] { savings.pay(chequing, 0); chequing.refund(savings); }},
        {"invert_twin", [] { Partner a, b; a.meet(b, true); b.meet(a, false); }},
        {"foreign_release", [] {
            pen.acquire();
            Clerk thief([] { pen.release(); std::puts("unreached"); });  // @foreign_release
        }},
        {"destroy_held", [] {
            uOwnerLock *lock = new uOwnerLock;
            lock->acquire();
            delete lock;  // @destroy_held
        }},
        {"destroy_in_use", [] {
            Account *account = new Account;
            Clerk waiter([=] { account->await(); });
            uThisTask().yield();
            delete account;  // @destroy_in_use
            uThisTask().yield();
        }},
        {"undeleted", [] {
            new Server;  // @undeleted
            std::fflush(stdout);
        }},
        {"segv", [] { Clerk wild([] { volatile int *volatile nowhere = nullptr; *nowhere = 1; }); }},  // @segv
    };
    std::puts("before");
    cases.at(argv[1])();
}
