// Actors on one processor, where the order is fixed, and then under load on several.
#include <uActor.h>

#include <atomic>
#include <iostream>
#include <string>
using namespace std;

unsigned uDefaultPreemption() { return 0; }

atomic<int> notes{0};

struct Note : uActor::SenderMsg {
    int number;
    Note(int number) : SenderMsg(uActor::Delete), number(number) { notes++; }
    ~Note() { notes--; }
};

_Actor Base {
  protected:
    void preStart() { cout << " base"; }
    Allocation receive(Message &) { return Finished; }
  public:
    Base() { *this | *new Note(1); }
};

_Actor Moody : public Base {
    int lives = 0;
    void preStart() {
        Base::preStart();
        cout << " life" << ++lives;
        if (lives == 2) *this | *new Note(4) | stopMsg | *new Note(5);
    }
    Allocation receive(Message &message) {
        iftype(Note, message) {
            cout << " calm" << message.number;
            if (message.number == 1) become(&Moody::cross);
        } eliftype(StopMsg, message) {
            return Finished;
        } endiftype
        return Nodelete;
    }
    Allocation cross(Message &message) {
        Case(Note, message) {
            cout << " cross" << message_d->number;
            if (message_d->number == 2) restart();
        }
        return Nodelete;
    }
  public:
    Moody() {
        uThisTask().yield(5);
        cout << " built";
    }
};

void life() {
    cout << "life:";
    uActor::start();
    Moody moody;
    moody | *new Note(2) | *new Note(3);
    uActor::stop();
    cout << ", notes left " << notes << endl;
}

struct Route : uActor::TraceMsg {};

_Actor Relay {
    Relay *next;
    Allocation receive(Message &message) {
        iftype(Note, message) {
            cout << ' ' << name << '<' << static_cast<Relay *>(message.sender())->name;
            if (next && message.number == 0) next->forward(message);
            else if (next) *next | *new Note(0);
        } eliftype(Route, message) {
            cout << ' ' << name << (message.returned() ? "-" : "+");
            if (next && !message.returned()) {
                *next | message;
                return Nodelete;
            }
            if (!message.Return()) cout << " home";
            return Finished;
        } endiftype
        return Nodelete;
    }
  public:
    const char name;
    Relay(char name, Relay *next) : next(next), name(name) {}
};

void senders() {
    cout << "senders and trace:";
    Route route;
    uActor::start();
    Relay c('c', nullptr), b('b', &c), a('a', &b);
    a.tell(*new Note(1), &c) | route;
    uActor::stop();
    cout << ", notes left " << notes << endl;
}

struct Square : uActor::PromiseMsg<int> {
    int side;
    Square(int side) : PromiseMsg(uActor::Delete), side(side) {}
};

struct OldSquare : uActor::FutureMessage<int> {
    OldSquare() : FutureMessage(uActor::Delete) {}
};

_Actor Squarer {
    Allocation receive(Message &message) {
        Case(Square, message) message_d->delivery(message_d->side * message_d->side);
        else Case(OldSquare, message) message_d->delivery(message.sender == nullptr);
        else return Delete;
        return Nodelete;
    }
};

void promises() {
    typedef uActor::Promise<int> Promise;
    Promise promise;
    cout << "promise:";
    try { promise(); } catch (Promise::NoResult &) { cout << " no result"; }
    const bool early = promise.maybe([](int value) { cout << ", called with " << value; });
    try { promise.then([](int) {}); } catch (Promise::DupCallback &) { cout << ", one callback"; }
    try { promise.reset(); } catch (Promise::ChainedReset &) { cout << ", no reset"; }
    promise.delivery(1);
    try { promise(2); } catch (Promise::PromiseFailure &) { cout << ", one delivery"; }
    promise.reset();
    promise(3);
    const bool late = promise.maybe([](int) { cout << ", called again"; });
    cout << ", " << early << late << promise.result() << endl;

    uActorStart();
    Squarer &squarer = *new Squarer;
    Future_ISM<int> answer = squarer || *new OldSquare;
    cout << "future answer " << answer() << endl;
    squarer | uActor::stopMsg;
    uActorStop();
}

_CorActor Counter {
    struct Unwound { ~Unwound() { cout << " unwound"; } };
    Allocation receive(Message &message) {
        Case(StopMsg, message) return Delete;
        resume();
        return Nodelete;
    }
    void main() {
        Unwound local;
        for (int count = 1;; count++) {
            cout << ' ' << count;
            suspend();
        }
    }
};

_Actor Restless {
    void preStart() { *this | *new Note(0); }
    Allocation receive(Message &) {
        uThisTask().yield();
        preStart();
        return Nodelete;
    }
};

void stopping() {
    cout << "coroutine:";
    uExecutor own(0, 2);
    uActor::start(&own);
    *new Counter | uActor::startMsg | uActor::startMsg | uActor::stopMsg;
    const bool ended = uActor::stop();
    cout << ", ended " << ended << endl;

    uActor::start();
    Restless restless;
    cout << "timeout: ended " << uActor::stop(uDuration(0, 1000000));
    cout << ", notes left " << notes << endl;
}

atomic<long> total{0};
atomic<int> faults{0};

// Its callbacks race with the server's deliveries, and must still run apart from its behaviour.
_Actor Asker {
    enum { Questions = 50 };
    Squarer &server = *new Squarer;
    int asked = 0, answered = 0;
    atomic<int> inside{0};
    Allocation receive(Message &message) {
        faults += ++inside != 1 || static_cast<Note &>(message).number != asked++;
        Promise<int> answer = server || *new Square(asked);
        uThisTask().yield(asked % 2);
        inside--;
        answer.then([this](int square) {
            faults += inside != 0;
            total += square;
            if (++answered < Questions) return Nodelete;
            server | stopMsg;
            return Delete;
        });
        return Nodelete;
    }
  public:
    Asker() {
        for (int number = 0; number < Questions; number++) *this | *new Note(number);
    }
};

_Actor Splitter {
    Allocation receive(Message &message) {
        const int depth = static_cast<Note &>(message).number;
        if (depth == 0) total++;
        for (int child = 0; depth > 0 && child < 2; child++) *new Splitter | *new Note(depth - 1);
        return Delete;
    }
};

void load() {
    uProcessor more[2];
    uActor::start();
    for (int count = 0; count < 10; count++) new Asker;
    uActor::stop();
    cout << "squares " << total.exchange(0) << ", faults " << faults << endl;
    uActor::start();
    *new Splitter | *new Note(10);
    uActor::stop();
    cout << "leaves " << total << ", notes left " << notes << endl;
}

int main() {
    life();
    senders();
    promises();
    stopping();
    load();
}
