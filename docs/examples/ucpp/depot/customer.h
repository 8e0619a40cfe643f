#pragma once

#include "dispatcher.h"

// Sends its parcels one at a time, and sends a lost one again.
_Task Customer {
    Journal &journal;
    Dispatcher &dispatcher;
    const unsigned id;
    unsigned &spent;
    void main();

  public:
    static constexpr unsigned Parcels = 5;

    Customer(Journal &journal, Dispatcher &dispatcher, unsigned id, unsigned &spent)
        : journal(journal), dispatcher(dispatcher), id(id), spent(spent) {}
};
