// A parcel depot. Customers hand parcels to a dispatcher, and get a future for each receipt. Its
// couriers deliver them, and charge the customer's account, into which an employer pays.
#include <iostream>
#include <numeric>
#include <uPRNG.h>

#include "bank.h"
#include "customer.h"
#include "journal.h"

int main(int argc, char *argv[]) {
    intmax_t customers = 4, couriers = 2;
    try {
        if (argc > 1) customers = convert(argv[1]);
        if (argc > 2) couriers = convert(argv[2]);
        if (argc > 3) set_seed(convert(argv[3]));
        if (argc > 4 || customers < 1 || couriers < 1) throw std::invalid_argument("count");
    } catch (std::exception &) {
        std::cerr << "usage: " << argv[0] << " [customers [couriers [seed]]]" << std::endl;
        return 1;
    }

    uProcessor another;
    Journal journal;
    Bank bank(customers);
    unsigned paid = 0;
    std::vector<unsigned> spent(customers);
    {
        Employer employer(bank, customers, paid);
        Dispatcher dispatcher(journal, bank, couriers);
        uArrayPtr(Customer, crowd, customers);
        for (unsigned id = 0; id < customers; id += 1) crowd[id](journal, dispatcher, id, spent[id]);
    }
    const bool balances = paid == bank.total() + std::accumulate(spent.begin(), spent.end(), 0u);
    std::cout << customers * Customer::Parcels << " parcels, and the books "
              << (balances ? "balance" : "do not balance") << std::endl;
    return !balances;
}
