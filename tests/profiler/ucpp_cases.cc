// Each task finds its object taken, because the first to get it sleeps inside.
#include <uBarrier.h>
#include <uSemaphore.h>

void nap() {
    uThisTask().sleep(uDuration(0, 20000000));
}

_Monitor Bank {
public:
    Bank() {}  // @bank
    void audit() {
        nap();
    }  // @audit
};

_Task Server {
    void main() {
        nap();
        _Accept(ask);  // @accepts
    }

public:
    Server() {}  // @server
    void ask() {}
};

uOwnerLock owner, signalling;
uCondLock changed;
uLock plain;
uSemaphore turn(1);
uBarrier meeting(2);

_Task Client {
    Bank& bank;

    void main() {
        bank.audit();  // @calls
        meeting.block(), owner.acquire(), nap(), owner.release();
        meeting.block(), plain.acquire(), nap(), plain.release();
        meeting.block(), turn.P(), nap(), turn.V();
        // Here the wait for the lock begins at a signal.
        signalling.acquire();
        if (changed.signal())
            nap();
        else
            changed.wait(signalling);
        signalling.release();
    }

public:
    Client(Bank& bank) : bank(bank) {}
};

int main() {
    Bank bank;
    Server server;
    server.ask();
    Client first(bank), second(bank);
}
