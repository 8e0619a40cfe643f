// Which clauses of a _Select run, and then futures under load on several processors.
#include <uFuture.h>

#include <atomic>
#include <iostream>
#include <string>
using namespace std;

typedef Future_ISM<int> Future;
const uDuration moment(0, 1000);

Future ready() {
    Future made;
    made.delivery(1);
    return made;
}

void clauses() {
    Future a = ready(), b = ready(), c = ready(), never;
    cout << "part of a failed and: ";
    _Select(never) cout << 'n'; and _Select(a) cout << 'a'; or _Select(b) cout << 'b';
    cout << "\ngroup: ";
    (_Select(a) cout << 'a'; or _Select(b) cout << 'b';) and _Select(c) cout << 'c';
    cout << "\nelse after a clause: ";
    _Select(a) cout << 'a'; and _Select(never) cout << 'n'; _Else cout << 'E';
    cout << "\ntimeout after a clause: ";
    _Select(a) cout << 'a'; and _Select(never) cout << 'n'; or _Timeout(moment) cout << 'T';
    cout << "\nelse beats timeout: ";
    _Select(never) cout << 'n'; or _Timeout(moment) cout << 'T'; _Else cout << 'E';
    cout << "\nclosed else: ";
    _Select(never) cout << 'n'; or _Timeout(moment) cout << 'T'; _When(false) _Else cout << 'E';
    cout << "\nclosed operand of and: ";
    _Select(never) cout << 'n'; or _When(false) _Select(a) cout << 'a'; and _Select(b) cout << 'b';
    cout << "\nall closed: ";
    _When(false) _Select(never) cout << 'n';
    _When(false) _Select(a) cout << 'a'; or _When(false) _Select(b) cout << 'b'; _Else cout << 'E';
    _When(false) _Select(a) cout << 'a'; or _Timeout(moment) cout << 'T';
    cout << "\ncompound: ";
    _Select(a && never) cout << 'n'; or _Select((never || b) && c) cout << 'c';
    cout << "\nreset its own: ";
    _Select(a) { cout << 'a'; a.reset(); } and _Select(b) cout << 'b';
    cout << "\nreset a later one: ";
    _Select(c) { cout << 'c'; b.reset(); } and _Select(b) cout << 'b'; or _Timeout(moment) cout << 'T';
    cout << "\nnested: ";
    _Select(c) {
        _Select(never) cout << 'n'; or _Select(c) { cout << 'c'; b.delivery(1); }
    } and _Select(b) cout << 'b';
    cout << endl;
}

struct NoData {};

void leaving() {
    Future never;
    cout << "temporary, continue and break: ";
    for (int round = 0;; round++) {
        _Select(ready()) {
            cout << round;
            if (round < 2) continue;
            break;
        } and _Select(never);
    }
    cout << "\nthrow: ";
    try {
        _Select(ready()) throw 7; and _Select(never);
    } catch (int thrown) {
        cout << thrown;
    }
    cout << "\nassign and delete: ";
    Future a = ready();
    auto *own = new Future_ESM<int, NoData>;
    own->delivery(2);
    _Select(*own) { cout << (*own)(); delete own; } and _Select(a) { cout << a(); a = never; }
    cout << endl;
}

const int rounds = 300;
atomic<int> alive{0};

_Exception Lost {
  public:
    Lost() { alive++; }
    Lost(const Lost &) { alive++; }
    ~Lost() { alive--; }
};

// Each round, the players race to read, select and cancel what an executor delivers.
enum { Value = 1, Exception = 2, Cancelled = 4, Garbled = 8 };
Future_ISM<string> posted[rounds];
atomic<int> seen[rounds];

string letter(int round) { return string(40, 'a' + round % 26); }

_Task Player {
    int id;
    void main() {
        Future_ISM<string> never;
        for (int round = 0; round < rounds; round++) {
            Future_ISM<string> mine = posted[round];
            if (id == 0 && round % 3 == 0) mine.cancel();
            for (bool waiting = id % 2; waiting;) {
                _Select(never || mine) waiting = false; or _Timeout(uDuration(0, 20000));
            }
            try {
                seen[round] |= mine() == letter(round) ? Value : Garbled;
            } catch (Lost &) {
                seen[round] |= Exception;
            } catch (uCancelled &) {
                seen[round] |= Cancelled;
            }
        }
    }
  public:
    Player(int id) : id(id) {}
};

void race() {
    {
        Player a(0), b(1), c(2), d(3);
        uExecutor office(0, uThisCluster().getProcessors());
        for (int round = 0; round < rounds; round++) {
            office.send([round] {
                uThisTask().yield(round % 4);
                Lost *lost = round % 2 ? new Lost : nullptr;
                try {
                    if (lost) posted[round].delivery(lost);
                    else posted[round].delivery(letter(round));
                } catch (uDelivery &) {
                    delete lost;
                }
            });
        }
    }
    int wrong = 0;
    for (int round = 0; round < rounds; round++) {
        const bool wasCancelled = round % 3 == 0 && seen[round] == Cancelled;
        wrong += !wasCancelled && seen[round] != (round % 2 ? Exception : Value);
        posted[round].reset();
    }
    cout << "rounds with disagreement " << wrong << ", exceptions left " << alive << endl;
}

// Two futures, reset and used again for every exchange.
Future ping, pong;

_Task Echo {
    void main() {
        for (int round = 0; round < rounds; round++) {
            _Select(ping);
            int value = ping();
            ping.reset();
            pong.delivery(value);
        }
    }
};

void reuse() {
    Echo echo;
    int sum = 0;
    for (int round = 0; round < rounds; round++) {
        ping.delivery(round);
        sum += pong();
        pong.reset();
    }
    cout << "echoed " << sum << endl;
}

// The client frees each future as soon as it can, while the server may still be in delivery().
void lifetime() {
    uExecutor server(0, 2);
    int sum = 0;
    for (int round = 0; round < rounds; round++) {
        auto *result = new Future_ESM<int, NoData>;
        server.send([result] { result->delivery(1); });
        while (round % 2 && !result->available()) uThisTask().yield();
        sum += (*result)();
        delete result;
    }
    cout << "freed at once " << sum << endl;
}

int three() { return 3; }

void executors() {
    const unsigned before = uThisCluster().getProcessors();
    int done = 0;
    {
        uExecutor usual, apart(1, true), oldest(1, uExecutor::Sep), single(0, 1, 4, false, -1);
        cout << "executors: processors added " << uThisCluster().getProcessors() - before;
        Future given, submitted;
        usual.sendrecv(three, given);
        oldest.submit(submitted, three);
        uCluster *home = &uThisCluster();
        cout << ", results " << given() << submitted() << usual.sendrecv(three)();
        cout << ", apart " << apart.sendrecv([home] { return &uThisCluster() != home; })();
        try {
            usual.sendrecv([]() -> int { _Throw Lost(); })();
        } catch (Lost &) {
            cout << ", failure passed on";
        }
        for (int round = 0; round < 10; round++)
            single.send([&] { single.send([&] { done++; }); });
    }
    cout << ", finished before the end " << done << endl;
}

int main() {
    clauses();
    leaving();
    uProcessor more[3];
    race();
    reuse();
    lifetime();
    executors();
}
