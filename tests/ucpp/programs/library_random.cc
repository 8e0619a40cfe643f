// Which generator each form of prng draws from, and when it is seeded.
#include <iostream>
#include <string>
#include <uPRNG.h>
using namespace std;

// Names a value by its seed and its place in that seed's sequence.
string origin(size_t value) {
    for (size_t seed : {7, 8, 1009}) {
        PRNG replay(seed);
        for (int place = 0; place < 20; place++)
            if (replay() == value) return to_string(seed) + "#" + to_string(place);
    }
    return "unseeded";
}

_Task Dealer {
  public:
    const size_t first = prng();
    size_t own() { return prng(); }
    size_t callers() { return ::prng(); }
  private:
    void main() {
        for (;;) {
            _Accept(~Dealer) { break; } or _Accept(own, callers) {}
        }
    }
};

// Draws for long enough to be preempted.
_Task Drawer {
    size_t &sum;
    void main() {
        for (int i = 0; i < 300000; i++) sum += ::prng(1000);
    }
  public:
    Drawer(size_t &sum) : sum(sum) {}
};

int main() {
    PRNG one, other;
    cout << "unseeded generators differ " << (one() != other()) << endl;

    Dealer early, twin;
    cout << "unseeded tasks differ " << (early.first != twin.first) << endl;
    set_seed(1009);
    cout << "older task " << origin(early.own()) << endl;
    cout << "free prng in a mutex member " << origin(early.callers()) << endl;
    cout << "free prng " << origin(prng()) << endl;
    uBaseTask &self = uThisTask();
    cout << "through a reference " << origin(self.prng()) << endl;

    Dealer late;
    cout << "constructor " << origin(late.first) << endl;
    set_seed(7);
    cout << "after another task's set_seed " << origin(late.own()) << endl;
    cout << "the seeder " << origin(prng()) << ", seed " << get_seed() << endl;

    size_t sums[3] = {};
    {
        uProcessor extra[2];
        Drawer a(sums[0]), b(sums[1]), c(sums[2]);
    }
    cout << "sums " << sums[0] << " " << sums[1] << " " << sums[2] << endl;

    set_seed(0);
    cout << "seed zero " << prng() << endl;
    Dealer after_zero;
    cout << "zero is a seed for tasks too " << after_zero.first << endl;

    PRNG64 wide(5000000000);
    cout << "wide " << wide(6000000000);
    cout << " " << int(wide(-3, 3)) << endl;
    wide.set_seed(8);
    PRNG64 saved;
    saved.copy(wide);
    cout << "copy " << saved.calls() << " " << saved.get_seed();
    cout << " " << origin(saved()) << endl;

    for (uint32_t seed : {0u, 1u, 4000000000u}) {
        PRNG32 narrow(seed);
        cout << "narrow";
        for (int i = 0; i < 3; i++) cout << " " << narrow();
        cout << " " << narrow(100);
        cout << " " << narrow(5, 10) << endl;
    }
}
