// COBEGIN, COFOR and START: their order, ranges and exceptions, and then on several processors.
#include <uCobegin.h>
#include <uFuture.h>
#include <uSemaphore.h>

#include <atomic>
#include <iostream>
#include <string>
using namespace std;

unsigned uDefaultPreemption() { return 0; }

_Exception Jam {
  public:
    int where;
    Jam(int where) : where(where) {}
};

void indices() {
    cout << "in order:";
    COFOR(i, -2, 2, cout << ' ' << i;);
    cout << "\nempty:";
    COFOR(i, 2, 2, cout << ' ' << i;);
    COFOR(i, 3, 2, cout << ' ' << i)
    const size_t one = 1;
    cout << "\nthe index has the type of the start: ";
    COFOR(i, one, 2, cout << is_same<decltype(i), size_t>::value;);
    COFOR(i, 0, one, cout << is_same<decltype(i), int>::value;);
    cout << "\ncommas and return:";
    COFOR(i, 0, 3, int a = i, b = 2; if (i == 1) return; cout << ' ' << a * b;);
    cout << endl;
}

void statements() {
    Future_ISM<int> parcel;
    cout << "statements in a block: ";
    COBEGIN
        BEGIN _Select(parcel) cout << parcel(); END
        BEGIN
            try { _Resume Jam(4); } _CatchResume(Jam &jam) { parcel.delivery(jam.where); }
        END
    COEND
    cout << endl;
}

void exceptions() {
    int finished = 0;
    try {
        COFOR(i, 0, 4,
            uThisTask().yield(4 - i);
            if (i == 1 || i == 2) _Throw Jam(i);
            finished++;
        );
    } catch (uBaseCoroutine::UnhandledException &news) {
        try { news.triggerCause(); } catch (Jam &jam) { cout << "first failure " << jam.where; }
    }
    cout << ", finished " << finished << endl;

    auto failing = START([]() -> int { _Throw Jam(0); });
    try { WAIT(failing); } catch (uBaseCoroutine::UnhandledException &) { cout << "WAIT raises" << endl; }
}

void bump(int &count) { count++; }
string twice(string text) { return text + text; }

void calls() {
    int count = 0;
    auto copied = START(bump, count), shared = START(bump, ref(count));
    WAIT(copied);
    WAIT(shared);
    auto text = START(twice, "ab");
    auto boxed = START([] { return unique_ptr<int>(new int(5)); });
    cout << "calls: " << count << ' ' << WAIT(text) << ' ' << WAIT(text) << ' ' << *WAIT(boxed);
    { auto forgotten = START(bump, ref(count)); }
    cout << ", joined by its handle " << count << endl;
}

int leaves(int depth) {
    if (depth == 0) return 1;
    int left, right;
    COBEGIN
        BEGIN left = leaves(depth - 1); END
        BEGIN right = leaves(depth - 1); END
    COEND
    return left + right;
}

void load() {
    uProcessor more[3];
    cout << "leaves " << leaves(7) << endl;
    atomic<long> sum{0};
    COFOR(i, 0, 5000, sum += i;);
    cout << "sum " << sum << endl;
    // Longer than one batch of tasks, and every body waits for the last.
    uSemaphore gate(0);
    atomic<int> passed{0};
    COFOR(i, 0, 1100, if (i != 1099) gate.P(); passed++; gate.V(););
    cout << "passed " << passed << endl;
}

int main() {
    indices();
    statements();
    exceptions();
    calls();
    load();
}
