// Delivery, cancellation, reset and the wait queues, on one processor.
#include <uFuture.h>

#include <iostream>
#include <string>
using namespace std;

unsigned uDefaultPreemption() { return 0; }

int alive = 0;

struct Counted {
    Counted() { alive++; }
    Counted(const Counted &) { alive++; }
    ~Counted() { alive--; }
};

_Exception Lost { Counted counted; };
_Exception Stolen : public Lost {};

_Task Client {
    Future_ISM<int> result;
    char name;
    void main() {
        try {
            if (name >= 'x') {
                _Select(result) cout << ' ' << name;
            } else {
                int value = result();
                cout << ' ' << name << value;
            }
        } catch (uCancelled &) {
            cout << ' ' << name << "-cancelled";
        } catch (Stolen &) {
            cout << ' ' << name << "-stolen";
        }
    }
  public:
    Client(Future_ISM<int> result, char name) : result(result), name(name) {}
};

template <class Action> void wake(const char *label, Action action) {
    cout << label << ':';
    {
        Future_ISM<int> result;
        Client a(result, 'a'), x(result, 'x'), b(result, 'b'), y(result, 'y'), c(result, 'c');
        uThisTask().yield(3);
        action(result);
    }
    cout << endl;
}

void wakeOrder() {
    wake("value", [](Future_ISM<int> &result) { result.delivery(1); });
    wake("exception", [](Future_ISM<int> &result) { result.delivery(new Stolen); });
    wake("cancel", [](Future_ISM<int> &result) { result.cancel(); });

    cout << "reset lets the woken read first:";
    Future_ISM<int> result;
    Client a(result, 'a'), b(result, 'b');
    uThisTask().yield(3);
    result.delivery(2);
    result.reset();
    cout << " then " << result.available() << endl;
}

void ownership() {
    {
        Future_ISM<int> result;
        result.delivery(new Lost);
        cout << "exceptions alive: delivered " << alive;
        result.reset();
        cout << ", reset " << alive;
        Future_ISM<int> copy = result;
        result.delivery(new Lost);
        result = Future_ISM<int>();
        cout << ", one handle left " << alive;
    }
    cout << ", none left " << alive << endl;
    {
        Future_ISM<Counted> result;
        result.delivery(Counted());
        result();
        cout << "values alive: delivered " << alive;
    }
    cout << ", destroyed " << alive << endl;
}

struct Request : Future_ISM<int>::ServerData {
    Counted counted;
    bool cancel() { cout << " asked"; return false; }
};

struct Ticket {
    bool withdrawn;
    bool cancel() { return withdrawn; }
};
typedef Future_ESM<int, Ticket> Order;

_Task Kitchen {
    Order &order;
    void main() {
        yield(3);
        cout << " cooking " << order.available();
        order.delivery(5);
    }
  public:
    Kitchen(Order &order) : order(order) {}
};

void cancellation() {
    {
        cout << "server data:";
        Future_ISM<int> result(new Request);
        result.cancel();
        result.cancel();
        cout << ' ' << result.available() << result.cancelled();
        try { result.delivery(1); } catch (uDelivery &) { cout << " refused"; }
        result.reset();
        result.delivery(3);
        result.cancel();
        cout << " too late " << result.cancelled() << result();
    }
    cout << " freed " << (alive == 0) << endl;

    Order order;
    order.serverData.withdrawn = true;
    order.cancel();
    cout << "explicit: withdrawn " << order.cancelled();
    order.reset();
    order.serverData.withdrawn = false;
    Kitchen kitchen(order);
    order.cancel();
    cout << " waited " << order.cancelled() << endl;
}

// What follows is in the manuals, but μC++ 7.0.0 does not compile it.
void queues() {
    Future_ISM<int> results[4];
    uWaitQueue_ISM<Future_ISM<int>> queue(results, results + 4);
    queue.add(results[1]);
    queue.remove(results[1]);
    results[2].delivery(2);
    cout << "queue: " << queue.drop()();
    results[3].delivery(3);
    results[0].delivery(0);
    while (!queue.empty()) cout << ' ' << queue.drop()();
    cout << endl;

    Order orders[2];
    uWaitQueue_ESM<Order> pending(orders, orders + 2);
    Kitchen kitchen(orders[1]);
    cout << "explicit queue:";
    Order *served = pending.drop();
    pending.remove(&orders[0]);
    cout << " served " << served - orders << " with " << (*served)() << ", then "
         << (pending.drop() == nullptr) << endl;
}

void olderDialect() {
    Future_ISM<string *> card;
    card.delivery(NULL);
    cout << "older: null " << (card == nullptr);
    card.reset();
    cout << ", delivered " << card.delivery(new string("ace"));
    cout << ' ' << *card;
    Lost late;
    cout << ", late exception " << card.exception(&late);
    delete card;
    card.reset();
    card.cancel();
    try { card(); } catch (Future_ISM<string *>::Cancellation &) { cout << ", cancelled"; }
    try { card(); } catch (uCancellation &) { cout << " twice"; }
    cout << endl;
}

int main() {
    wakeOrder();
    ownership();
    cancellation();
    queues();
    olderDialect();
}
