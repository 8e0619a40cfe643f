// Both tasks can find the flag down before either raises it: no exclusion.
#include <atomic>

#include "two_parties.h"

struct flag_lock {
    void enter(int /*self*/) {
        if (is_mended) {
            while (is_taken.exchange(true)) {
            }
        } else {
            while (is_taken) {
            }
            is_taken = true;
        }
    }

    void leave(int /*self*/) { is_taken = false; }

    bool is_mended;
    std::atomic<bool> is_taken = false;
};

int main(int count, char** arguments) {
    flag_lock lock{asks_for_mend(count, arguments)};
    compete_for(lock);
}
