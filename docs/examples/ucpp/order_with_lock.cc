// S1 before S2, with a uLock that starts closed. A release is remembered, so either task may come
// first.
#include <iostream>

_Task Second {
    uLock &done;

    void main() {
        done.acquire();
        std::cout << "S2" << std::endl;
    }

  public:
    Second(uLock &done) : done(done) {}
};

_Task First {
    uLock &done;

    void main() {
        std::cout << "S1" << std::endl;
        done.release();
    }

  public:
    First(uLock &done) : done(done) {}
};

int main() {
    uProcessor another;
    uLock done(0);
    Second second(done);
    First first(done);
}
