// Three tasks each add up one row of a table, step by step. The last to reach the barrier reports the
// step before any goes on to the next.
#include <iostream>
#include <uBarrier.h>

constexpr int Tasks = 3, Steps = 4;
int sums[Tasks];

_Cormonitor Reporter : public uBarrier {
    void last() override {
        std::cout << sums[0] << ' ' << sums[1] << ' ' << sums[2] << std::endl;
    }

  public:
    Reporter() : uBarrier(Tasks) {}
};

_Task Adder {
    uBarrier &barrier;
    int row;

    void main() {
        for (int step = 1; step <= Steps; step += 1) {
            sums[row] += step * (row + 1);
            barrier.block();
        }
    }

  public:
    Adder(uBarrier &barrier, int row) : barrier(barrier), row(row) {}
};

int main() {
    uProcessor others[Tasks - 1];
    Reporter barrier;
    Adder a(barrier, 0), b(barrier, 1), c(barrier, 2);
}
