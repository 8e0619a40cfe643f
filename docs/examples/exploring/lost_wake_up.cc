// A queue lock whose waiter drops the guard and only then prepares to park. An unlock between the
// two finds nobody to wake. The mend is to call setpark() while the guard is held.
#include <deque>

#include "two_parties.h"

struct queue_lock {
    void enter(int self) {
        guard.lock();
        if (!std::exchange(is_taken, true))
            return guard.unlock();
        waiters.push_back(self);
        if (is_mended)
            tickets[self] = baton::setpark();
        guard.unlock();
        if (!is_mended)
            tickets[self] = baton::setpark();
        baton::park();
    }

    // The lock goes straight to the first waiter.
    void leave(int /*self*/) {
        const std::lock_guard hold(guard);
        is_taken = !waiters.empty();
        if (is_taken) {
            baton::unpark(tickets[waiters.front()]);
            waiters.pop_front();
        }
    }

    bool is_mended;
    baton::tas_lock guard{};
    bool is_taken = false;
    std::deque<int> waiters{};
    std::array<baton::park_ticket, 2> tickets{};
};

int main(int count, char** arguments) {
    queue_lock lock{asks_for_mend(count, arguments)};
    compete_for(lock);
}
