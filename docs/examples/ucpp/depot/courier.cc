#include "courier.h"

#include "bank.h"
#include "journal.h"

void Dispatcher::Courier::main() {
    for (Job job; dispatcher.fetch(job);) {
        const std::string parcel = "a parcel of customer " + std::to_string(job.customer);
        yield(prng(5));
        if (prng(6) == 0) {
            dispatcher.journal.record("courier", id, "lost " + parcel);
            job.receipt.delivery(new Lost);
        } else {
            dispatcher.bank.withdraw(job.customer, job.postage);
            dispatcher.journal.record("courier", id, "delivered " + parcel);
            job.receipt.delivery(job.postage);
        }
    }
}
