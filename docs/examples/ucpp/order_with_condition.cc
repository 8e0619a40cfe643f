// S1 before S2, with a uCondLock. A signal that finds no waiter is lost, so a flag remembers it, and
// an owner lock makes testing the flag and waiting one step.
#include <iostream>

uOwnerLock lock;
uCondLock changed;
bool done = false;

_Task Second {
    void main() {
        lock.acquire();
        if (!done) changed.wait(lock);
        lock.release();
        std::cout << "S2" << std::endl;
    }
};

_Task First {
    void main() {
        std::cout << "S1" << std::endl;
        lock.acquire();
        done = true;
        changed.signal();
        lock.release();
    }
};

int main() {
    uProcessor another;
    Second second;
    First first;
}
