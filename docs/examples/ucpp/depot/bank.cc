#include "bank.h"

#include <numeric>

Bank::Bank(unsigned accounts) : balances(accounts), paidIn(new uCondition[accounts]) {}

void Bank::deposit(unsigned account, unsigned amount) {
    balances[account] += amount;
    // The waiter has left the amount that it needs.
    if (!paidIn[account].empty() && paidIn[account].front() <= balances[account])
        paidIn[account].signal();
}

void Bank::withdraw(unsigned account, unsigned amount) {
    // Nobody barges into a monitor, so this needs no loop.
    if (balances[account] < amount) paidIn[account].wait(amount);
    balances[account] -= amount;
}

unsigned Bank::total() const {
    return std::accumulate(balances.begin(), balances.end(), 0u);
}

Employer::Employer(Bank &bank, unsigned accounts, unsigned &paid)
    : bank(bank), accounts(accounts), paid(paid) {}

void Employer::main() {
    for (;;) {
        _Accept(~Employer) {
            break;
        } or _Timeout(uDuration(0, 50000)) {
            unsigned wage = prng(1, 4);
            bank.deposit(prng(accounts), wage);
            paid += wage;
        }
    }
}
