#include "dispatcher.h"

#include "courier.h"

Dispatcher::Dispatcher(Journal &journal, Bank &bank, unsigned couriers)
    : journal(journal), bank(bank), couriers(couriers) {}

Dispatcher::Receipt Dispatcher::send(unsigned customer, unsigned postage) {
    jobs.push({customer, postage, Receipt()});
    return jobs.back().receipt;
}

bool Dispatcher::fetch(Job &job) {
    if (jobs.empty()) return false;
    job = jobs.front();
    jobs.pop();
    return true;
}

void Dispatcher::main() {
    uArrayPtr(Courier, staff, couriers);
    for (unsigned id = 0; id < couriers; id += 1) staff[id](*this, id);

    serving: for (;;) {
        _When(jobs.empty()) _Accept(~Dispatcher) break serving;
        or _When(!jobs.empty()) _Accept(fetch);
        or _Accept(send);
    }
    // Each courier now finds no job, and goes home.
    for (unsigned id = 0; id < couriers; id += 1) _Accept(fetch);
}
