// uLock. Its waiters yield and poll, as μC++'s do. One that has done so for long parks instead, so
// that a lock which nobody will open is seen to be a deadlock.
//
//   open --acquire--> closed --a waiter parks--> watched
//     ^------------------'------release-------------'
#include <baton/detail/spinning.h>

#include <optional>

#include "locking/parking_lot.h"
#include "trace/timed_wait.h"
#include "ucpp/program.h"
#include "ucpp/task.h"

namespace baton::detail::ucpp {
namespace {

using gate_word = sync_atomic<std::uint32_t>;

enum : std::uint32_t { gate_open, gate_closed, gate_watched };

// Whoever sends the task an exception or cancels it makes the word `closed` again, and wakes it.
void park_at_gate(gate_word& word) {
    std::uint32_t seen = gate_closed;
    if (!word.compare_exchange(seen, gate_watched, relaxed) && seen == gate_open)
        return;
    mailbox& mail = running_coroutine().mail;
    if (mail.wake_on_arrival({&word.unannounced(), gate_watched, gate_closed}))
        park_at(word.unannounced(), gate_watched, wait_kind::plain_lock);
    mail.wake_on_arrival({});
}

}  // namespace
}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;

uLock::uLock(unsigned value) {
    if (value > 1) {
        ucpp::fail("%s made a uLock with the value %u, but it must be 0 or 1",
                   ucpp::describe_caller().c_str(), value);
    }
    ucpp::build_in<ucpp::gate_word>(uLock_, value == 0 ? ucpp::gate_closed : ucpp::gate_open);
    baton::detail::watch_making(this);
}

// Acquire: pairs with the release in release().
bool uLock::tryacquire() {
    baton::detail::switch_point();
    auto& word = ucpp::built_in<ucpp::gate_word>(uLock_);
    std::uint32_t seen = word.load(baton::detail::relaxed);
    return seen == ucpp::gate_open &&
           word.compare_exchange(seen, ucpp::gate_closed, baton::detail::acquire);
}

void uLock::uAcquire_() {
    constexpr unsigned yields_before_parking = 1000;
    if (tryacquire())
        return;
    std::optional<baton::detail::trace::contention> waited;
    for (unsigned yields = 1; !tryacquire(); ++yields) {
        if (!waited)
            waited.emplace("uLock", this);
        if (yields % yields_before_parking == 0)
            ucpp::park_at_gate(ucpp::built_in<ucpp::gate_word>(uLock_));
        else
            baton::detail::make_way();
        // A handler is the user's code, and no part of the wait.
        if (ucpp::running_coroutine().mail.needs_attention()) {
            waited.reset();
            uEHM::poll();
        }
    }
}

// After the exchange only the address is used (LAST-TOUCH).
void uLock::release() {
    baton::detail::switch_point();
    baton::detail::watch_hand_over(this);
    auto& word = ucpp::built_in<ucpp::gate_word>(uLock_);
    if (word.exchange(ucpp::gate_open, baton::detail::release) == ucpp::gate_watched)
        baton::detail::unpark_all_at(&word);
}
