// Prints what tasks can tell about the processors that run them.
#include <atomic>
#include <cstdio>
#include <string>

unsigned uDefaultPreemption() { return 0; }
unsigned uDefaultStackSize() { return 70000; }

std::string order;

_Task Letter {
    char letter;
    void main() { for (int i = 0; i < 3; i++) { order += letter; yield(); } }
  public:
    Letter(char letter) : letter(letter) {}
};

// It runs before main only if the task that builds the globals gives way.
_Task Early {
    void main() { order += "early "; }
} early;

static void takeTurns() {
    { Letter a('a'), b('b'), c('c'); }
    std::puts(order.c_str());
    order.clear();
}

std::atomic<int> arrived{0};

// With no time slices, these end only if all of them run at once.
_Task Spinner {
    int company;
    void main() { for (arrived += 1; arrived < company;) {} }
  public:
    Spinner(int company) : company(company) {}
};

static void meet(int company) {
    arrived = 0;
    Spinner *all[5];
    for (int i = 0; i < company; i++) all[i] = new Spinner(company);
    for (int i = 0; i < company; i++) delete all[i];
    std::printf("%d met\n", company);
}

int main() {
    order += "main ";
    takeTurns();
    for (int round = 0; round < 2; round++) {
        uProcessor more[4];
#ifdef __U_MULTI__
        meet(round == 0 ? 2 : 5);
#else
        takeTurns();
#endif
    }
    takeTurns();
    uThisProcessor().setPreemption(1);
    meet(3);
    std::printf("%u %u\n", uThisCluster().getProcessors(), uThisCluster().getStackSize());
}
