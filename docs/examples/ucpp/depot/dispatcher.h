#pragma once

#include <queue>
#include <uFuture.h>

_Monitor Bank;
_Cormonitor Journal;

// An administrator: it hands work from customers to its couriers, and never waits for either.
_Task Dispatcher {
  public:
    _Exception Lost {};
    // The postage that was paid, or Lost.
    using Receipt = Future_ISM<unsigned>;

    Dispatcher(Journal &journal, Bank &bank, unsigned couriers);
    Receipt send(unsigned customer, unsigned postage);

  private:
    _Task Courier;

    struct Job {
        unsigned customer, postage;
        Receipt receipt;
    };

    Journal &journal;
    Bank &bank;
    const unsigned couriers;
    std::queue<Job> jobs;

    // False when the depot closes.
    _Mutex bool fetch(Job &job);
    void main();
};
