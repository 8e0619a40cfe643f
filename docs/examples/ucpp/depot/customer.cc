#include "customer.h"

#include "journal.h"

void Customer::main() {
    for (unsigned sent = 0; sent < Parcels;) {
        Dispatcher::Receipt receipt = dispatcher.send(id, prng(2, 9));
        _Select(receipt) {
        } or _Timeout(uDuration(0, 2000000)) {
            journal.record("customer", id, "grows impatient");
        }
        try {
            spent += receipt();
            sent += 1;
        } catch (Dispatcher::Lost &) {
            journal.record("customer", id, "sends it again");
        }
    }
}
