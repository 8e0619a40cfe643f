#pragma once

#include <memory>
#include <vector>

_Monitor Bank {
    std::vector<unsigned> balances;
    std::unique_ptr<uCondition[]> paidIn;

  public:
    Bank(unsigned accounts);
    void deposit(unsigned account, unsigned amount);
    // Waits until the money is there.
    void withdraw(unsigned account, unsigned amount);
    unsigned total() const;
};

// Pays a wage into one account after another, until it is deleted.
_Task Employer {
    Bank &bank;
    const unsigned accounts;
    unsigned &paid;
    void main();

  public:
    Employer(Bank &bank, unsigned accounts, unsigned &paid);
};
