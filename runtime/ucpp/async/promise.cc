// Each side claims its half of the promise, fills it, and then announces it. The announcements are
// read-modify-writes of one word, so exactly one side sees both.
#include <atomic>

#include "ucpp/async/actor.h"

namespace {

namespace promise_bits {
constexpr unsigned value_claimed = 1;
constexpr unsigned has_value = 2;
constexpr unsigned callback_claimed = 4;
constexpr unsigned has_callback = 8;
}  // namespace promise_bits

// Acquire and release: each side reads the half that the other has announced.
unsigned raise_promise_flag(unsigned& flags, unsigned flag) noexcept {
    baton::detail::announce_release(&flags);
    const unsigned before = std::atomic_ref(flags).fetch_or(flag, std::memory_order_acq_rel);
    baton::detail::announce_acquire(&flags);
    return before;
}

}  // namespace

namespace ucpp = baton::detail::ucpp;

void uBaton::promise_core::begin_delivery() {
    if (raise_promise_flag(flags_, promise_bits::value_claimed) & promise_bits::value_claimed)
        throw duplicate_delivery();
}

bool uBaton::promise_core::end_delivery() {
    return (raise_promise_flag(flags_, promise_bits::has_value) & promise_bits::has_callback) != 0;
}

void uBaton::promise_core::begin_callback() {
    if (raise_promise_flag(flags_, promise_bits::callback_claimed) & promise_bits::callback_claimed)
        throw duplicate_callback();
    // A behaviour may be running another actor's constructor, which is then the one that asked.
    const ucpp::envelope* current = ucpp::envelope::current();
    if (current && !(client_ && client_->is_being_built()))
        client_ = current->inbox;
}

bool uBaton::promise_core::end_callback() {
    return (raise_promise_flag(flags_, promise_bits::has_callback) & promise_bits::has_value) != 0;
}

void uBaton::promise_core::require_result() const {
    // Acquire: pairs with end_delivery().
    if ((__atomic_load_n(&flags_, __ATOMIC_ACQUIRE) & promise_bits::has_value) == 0)
        throw no_result();
    baton::detail::announce_acquire(&flags_);
}

void uBaton::promise_core::reset() {
    const std::atomic_ref flags(flags_);
    const unsigned seen = flags.load(std::memory_order_acquire);
    baton::detail::announce_acquire(&flags_);
    if ((seen & promise_bits::has_callback) != 0 && (seen & promise_bits::has_value) == 0)
        throw chained_reset();
    flags.store(0, std::memory_order_relaxed);
}

void uBaton::promise_core::set_asker(uActor* asker) {
    // A callback that is installed already keeps its client.
    if (asker && (__atomic_load_n(&flags_, __ATOMIC_RELAXED) & promise_bits::callback_claimed) == 0)
        client_ = actor_access::inbox(*asker);
}

void uBaton::promise_core::post(callback call) {
    if (const auto client = std::exchange(client_, nullptr))
        client->post(std::make_unique<ucpp::envelope>(client, std::move(call)));
    else
        call();
}

void uBaton::promise_core::run_now(const callback& call) {
    const uActor::Allocation fate = call();
    if (const ucpp::envelope* current = ucpp::envelope::current();
        current && fate != uActor::Nodelete)
        actor_access::fate(current->inbox->actor) = fate;
}
