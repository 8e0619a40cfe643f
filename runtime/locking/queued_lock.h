// The protocol of the MCS and CLH locks.
//
// The queue decides who is the head, and only the head waits on the lock word. It leaves the queue
// as soon as it has the lock. So a node is needed only inside lock(), unlock() takes no argument,
// and locks can be released in any order.
//
//   0 --try_lock--> locked --a head arrives--> locked|reserved --it parks--> ...|head_parked
//                                                    | unlock                    | unlock wakes it
//                                                 reserved <---------------------'
//                                                    | the head takes it, and passes the queue on:
//        nobody: locked      a spinner: locked|reserved      a sleeper: locked|head_parked
//
// A strict queue collapses once its waiters sleep, because the lock then lies idle during every
// wake-up, while more waiters fall asleep behind it. So the last case does not set `reserved`:
// others may use the lock until that head is awake. From then on it is reserved for it.
//
// A Place is the caller's place in one kind of queue:
//   wait_to_be_head(lock, worth_spinning)
//   successor_spins()     a hint, which must not be true unless there is a successor
//   leave()               makes the next waiter the head, and returns it if it has parked
#pragma once

#include <baton/detail/queued_lock.h>

#include "locking/spinner.h"

namespace baton::detail {

template <class Place>
void queued_lock::lock_through(Place& place) noexcept {
    const std::uint32_t at_first = word_.load(relaxed);
    // The head is about to take the lock and leave the queue, and needs this cache line for both.
    // The caller's turn cannot come sooner, so it keeps out of the way for about that long.
    if ((at_first & reserved) != 0) {
        for (int left = 3; left != 0; --left)
            arch::spin_hint();
    }
    place.wait_to_be_head(this, (at_first & head_parked) == 0);
    for (spinner spin(this);;) {
        std::uint32_t seen = word_.load(relaxed);
        if ((seen & locked) == 0) {
            if (word_.compare_exchange(seen, place.successor_spins() ? locked | reserved : locked,
                                       acquire))
                break;
        } else if ((seen & reserved) == 0) {
            word_.compare_exchange(seen, seen | reserved, relaxed);
        } else if (!spin.pause() && park_as_head(seen)) {
            spin = spinner(this);
        }
    }
    // A sleeper stays asleep until the unlock, since it could do nothing before.
    if (strand* sleeper = place.leave()) {
        parked_head_ = sleeper;
        word_.fetch_add(head_parked, release);
    }
}

}  // namespace baton::detail
