// Both tasks can raise their flags, and then each waits for the other's to fall: a livelock.
// Peterson's mend is that the last to come gives way.
#include <atomic>

#include "two_parties.h"

struct intent_lock {
    void enter(int self) {
        wants_in[self] = true;
        last_to_come = self;
        while (wants_in[1 - self] && (!is_mended || last_to_come == self)) {
        }
    }

    void leave(int self) { wants_in[self] = false; }

    bool is_mended;
    std::array<std::atomic<bool>, 2> wants_in{};
    std::atomic<int> last_to_come = 0;
};

int main(int count, char** arguments) {
    intent_lock lock{asks_for_mend(count, arguments)};
    compete_for(lock);
}
