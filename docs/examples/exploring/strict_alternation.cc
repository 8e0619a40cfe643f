// The tasks take turns, so when one stops, the other waits for ever. Dekker's mend is that the turn
// matters only while both want to go in.
#include <atomic>

#include "two_parties.h"

struct turn_lock {
    void enter(int self) {
        wants_in[self] = true;
        while (is_mended ? wants_in[1 - self].load() : turn != self) {
            if (turn == self)
                continue;
            wants_in[self] = false;
            while (turn != self) {
            }
            wants_in[self] = true;
        }
    }

    void leave(int self) {
        turn = 1 - self;
        wants_in[self] = false;
    }

    bool is_mended;
    std::array<std::atomic<bool>, 2> wants_in{};
    std::atomic<int> turn = 0;
};

int main(int count, char** arguments) {
    turn_lock lock{asks_for_mend(count, arguments)};
    compete_for(lock, {3, 1});
}
