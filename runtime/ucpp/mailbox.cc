#include "ucpp/mailbox.h"

#include <cxxabi.h>

#include <exception>
#include <mutex>
#include <typeinfo>

#include "locking/parking_lot.h"
#include "sched/section.h"
#include "ucpp/raise.h"
#include "ucpp/task.h"

namespace baton::detail::ucpp {

mailbox::~mailbox() {
    // The owner acts on a cancel() without the lock, so that call may not have ended yet.
    if (is_cancelled()) {
        const section inside;
        const std::lock_guard hold(lock_);
    }
    drop_unread();
}

void mailbox::drop_unread() noexcept {
    while (letter* unread = letters_.pop_front()) {
        announce_acquire(unread);
        delete unread;
    }
}

// The owner clears its alarm under the lock, so the word is there for as long as that is held.
template <class Change>
void mailbox::announce(Change change) noexcept {
    alarm due;
    {
        const section inside;
        const std::lock_guard hold(lock_);
        change();
        needs_attention_.store(true, relaxed);
        due = alarm_;
        if (due.word)
            due.word->compare_exchange(due.parked, due.roused, relaxed);
    }
    if (due.word)
        unpark_all_at(due.word);
}

void mailbox::post(std::unique_ptr<uBaseException> exception) {
    auto* added = new letter{{}, std::move(exception)};
    announce_release(added);
    announce([&] { letters_.push_back(*added); });
}

// Release: pairs with the acquire in check_cancellation().
void mailbox::cancel() noexcept {
    announce([&] { cancelled_.store(true, release); });
}

bool mailbox::wake_on_arrival(alarm wanted) noexcept {
    const section inside;
    const std::lock_guard hold(lock_);
    alarm_ = wanted;
    return !needs_attention();
}

void mailbox::start_cancelling() {
    cancelling_.store(true, relaxed);
    throw cancellation{};
}

void mailbox::forget_cancellation() noexcept {
    cancelled_.store(false, relaxed);
    cancelling_.store(false, relaxed);
}

// If it is cancelling and no exception is about, a library's `catch (...)` has swallowed that.
void mailbox::check_cancellation() {
    if (cancelled_.load(acquire) && std::uncaught_exceptions() == 0 &&
        (is_cancelling() ? !abi::__cxa_current_exception_type() : !defers_cancellation))
        start_cancelling();
}

// The innermost block that names the type decides.
bool mailbox::is_enabled(uBaseException& exception) const {
    for (const uBaton::gate* block = innermost_gate; block; block = access::outer(*block)) {
        const uBaton::gate::filter* type = access::types(*block);
        bool is_named = !*type;
        for (; *type && !is_named; ++type)
            is_named = (*type)(exception);
        // A destructor that polls while the block unwinds must not get a second exception.
        if (is_named)
            return access::is_open(*block) &&
                   access::uncaught(*block) == std::uncaught_exceptions();
    }
    return false;
}

std::unique_ptr<mailbox::letter> mailbox::take_deliverable() {
    const auto after = [this](const letter* known) {
        const section inside;
        const std::lock_guard hold(lock_);
        letter* next = known ? known->next : letters_.front();
        if (next)
            announce_acquire(next);
        return next;
    };
    letter* found = after(nullptr);
    while (found && !is_enabled(*found->exception))
        found = after(found);
    if (found) {
        const section inside;
        const std::lock_guard hold(lock_);
        letters_.remove(*found);
        needs_attention_.store(!letters_.empty() || is_cancelled(), relaxed);
    }
    return std::unique_ptr<letter>(found);
}

int mailbox::deliver() {
    for (int delivered = 0;; ++delivered) {
        check_cancellation();
        const auto next = innermost_gate && !is_cancelling() ? take_deliverable() : nullptr;
        if (!next)
            return delivered;
        raise_on_arrival(*next->exception);
    }
}

}  // namespace baton::detail::ucpp

using baton::detail::ucpp::cancellation;
using baton::detail::ucpp::mailbox;
using baton::detail::ucpp::running_coroutine;

int uEHM::poll() {
    baton::detail::switch_point();
    return running_coroutine().mail.poll();
}

namespace {

void poll_inside(mailbox& mail, const uBaton::gate* outer) {
    try {
        mail.poll();
    } catch (...) {
        mail.innermost_gate = outer;
        throw;
    }
}

}  // namespace

uBaton::gate::gate(bool is_open, const filter* types)
    : types_(types), uncaught_(std::uncaught_exceptions()), is_open_(is_open) {
    mailbox& mail = running_coroutine().mail;
    outer_ = std::exchange(mail.innermost_gate, this);
    if (is_open)
        poll_inside(mail, outer_);
}

// Each polls on the side of its end where more is enabled.
uBaton::gate::~gate() noexcept(false) {
    mailbox& mail = running_coroutine().mail;
    const bool polls = mail.needs_attention() && std::uncaught_exceptions() == uncaught_;
    if (polls && is_open_)
        poll_inside(mail, outer_);
    mail.innermost_gate = outer_;
    if (polls && !is_open_)
        mail.poll();
}

uBaton::catch_any::catch_any() noexcept : uncaught_(std::uncaught_exceptions()) {}

uBaton::catch_any::~catch_any() noexcept(false) {
    const std::type_info* caught = abi::__cxa_current_exception_type();
    if (caught && *caught == typeid(cancellation) && std::uncaught_exceptions() == uncaught_)
        throw cancellation{};
}
