// Readers and writers by baton passing, in four policies.
//
// `entry` and the benches form one split binary semaphore: at most one of them is open. Whoever has
// passed one holds the baton, and with it the counters. It then hands the baton straight to a waiter
// that may go on, so that nobody can barge in between, or puts it down by opening `entry`.
#include <iostream>
#include <string>
#include <uSemaphore.h>

enum Policy { ReadersFirst, WritersFirst, Alternating, ArrivalOrder };
enum Role { Reader, Writer };

class Room {
    const Policy policy;
    int readers = 0, writers = 0;
    uSemaphore entry{1}, readerBench{0}, writerBench{0};

    // To keep the order of arrival, everybody waits on one bench, marked with a role.
    uSemaphore &benchFor(Role role) {
        return role == Writer || policy == ArrivalOrder ? writerBench : readerBench;
    }

    bool isNext(Role role) { return !benchFor(role).empty() && benchFor(role).front() == role; }

    bool mustWait(Role role) {
        if (role == Writer) return readers + writers > 0;
        return writers > 0 || (policy != ReadersFirst && !writerBench.empty());
    }

    void passBaton(bool afterReader) {
        bool readerMay = writers == 0 && isNext(Reader);
        bool writerMay = writers + readers == 0 && isNext(Writer);
        // A reader that leaves must not let in those that wait behind a writer.
        if (policy == WritersFirst || (policy == Alternating && afterReader))
            readerMay = readerMay && writerBench.empty();
        if (readerMay) benchFor(Reader).V();
        else if (writerMay) benchFor(Writer).V();
        else entry.V();
    }

  public:
    Room(Policy policy) : policy(policy) {}

    void enter(Role role, std::string &log, const std::string &name) {
        entry.P();
        // One step puts the baton down and sits down, so that waiters keep their order.
        if (mustWait(role)) benchFor(role).P(entry, role);
        (role == Reader ? readers : writers) += 1;
        log += ' ' + name;
        passBaton(false);
    }

    void leave(Role role) {
        entry.P();
        (role == Reader ? readers : writers) -= 1;
        passBaton(role == Reader);
    }

    int waiting() { return -readerBench.counter() - writerBench.counter(); }
};

_Task Visitor {
    Room &room;
    std::string &log, name;

    void main() {
        Role role = name[0] == 'R' ? Reader : Writer;
        room.enter(role, log, name);
        room.leave(role);
    }

  public:
    Visitor(Room &room, std::string &log, std::string name) : room(room), log(log), name(name) {}
};

// While `first` is inside, the others arrive one by one. Returns the order in which all got in.
std::string visit(Policy policy, Role first) {
    Room room(policy);
    std::string log;
    room.enter(first, log, first == Reader ? "R0" : "W0");
    Visitor *visitors[4];
    int count = 0;
    for (const char *name : {"W1", "R2", "W3", "R4"}) {
        int before = room.waiting();
        Visitor *visitor = visitors[count++] = new Visitor(room, log, name);
        while (room.waiting() == before && visitor->getState() != uBaseTask::Terminate)
            uThisTask().yield();
    }
    room.leave(first);
    for (Visitor *visitor : visitors) delete visitor;
    return log;
}

int main() {
    uProcessor another;
    const char *names[] = {"readers first", "writers first", "alternating", "arrival order"};
    for (Policy policy : {ReadersFirst, WritersFirst, Alternating, ArrivalOrder})
        std::cout << names[policy] << ':' << visit(policy, Reader) << " |" << visit(policy, Writer)
                  << std::endl;
}
