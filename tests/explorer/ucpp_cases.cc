// With `barging`, a teller looks at the balance in one call and takes from it in another.
#include <uPRNG.h>
#include <unistd.h>

#include <cassert>
#include <iostream>

bool barging;

_Monitor Account {
    int balance = 10;

public:
    int look() { return balance; }
    void take() {
        if (barging || balance >= 10)
            balance -= 10;
        assert(balance >= 0);
    }
};

_Task Clerk {
    void main() {
        for (;;) {
            _Accept(~Clerk) {
                break;
            } or _Accept(ask) {
            } or _Timeout(uDuration(60)) {
                assert(false);
            }
        }
    }

public:
    void ask() {}
};

_Task Teller {
    Account& account;
    Clerk& clerk;

    void main() {
        clerk.ask();
        yield(prng(3));
        if (account.look() >= 10)
            account.take();  // @takes
    }

public:
    Teller(Account& account, Clerk& clerk) : account(account), clerk(clerk) {}
};

int main(int count, char*[]) {
    barging = count > 1;
    std::cout << getpid() << ' ' << prng() << std::endl;
    uProcessor second;
    Account account;
    Clerk clerk;
    Teller first(account, clerk), other(account, clerk);
}
