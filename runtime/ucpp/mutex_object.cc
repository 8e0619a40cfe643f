// The calls that translated members, constructors and destructors make.
#include <exception>

#include "ucpp/monitor.h"
#include "ucpp/program.h"
#include "ucpp/raise.h"

namespace ucpp = baton::detail::ucpp;
using baton::detail::lock_event;
using baton::detail::message;
using ucpp::monitor;
using ucpp::task;

namespace {

constexpr int not_accepted = -1;

[[gnu::noinline]] void tell_acceptor(const monitor& left, const task& self) {
    ucpp::entrant* acceptor = left.acceptor_of(self);
    if (!acceptor || acceptor->is_excused)
        return;
    acceptor->failure = ucpp::nonlocal_failure<uMutexFailure::RendezvousFailure>(message(
        "the accepted call from %s ended with an exception", ucpp::describe_caller().c_str()));
}

[[noreturn, gnu::noinline]] void reject_exit() {
    ucpp::fail(
        "%s left mutex objects in another order than it entered them\n"
        "  a coroutine must not suspend inside a mutex member that it called",
        ucpp::describe_caller().c_str());
}

void* step_into(uBaton::uMutexObject_* object) {
    task& self = ucpp::running_task();
    return std::exchange(self.inside, object ? &monitor::of(*object) : self.inside);
}

}  // namespace

uBaton::uMutexObject_::uMutexObject_()
    : uLifeCycle_([](uLifeCycle_& built) {
          monitor::of(static_cast<uMutexObject_&>(built)).finish_building();
      }) {
    ucpp::start_program();
    ucpp::build_in<monitor>(uMonitor_);
}

uBaton::uMutexObject_::~uMutexObject_() {
    if (!ucpp::is_exiting())
        std::destroy_at(&monitor::of(*this));
}

uBaseCoroutine* uBaton::uMutexObject_::uRendezvousAcceptor() const {
    const monitor& own = monitor::of(*this);
    ucpp::entrant* acceptor =
        own.held_by_caller() ? own.acceptor_of(ucpp::running_task()) : nullptr;
    if (!acceptor)
        return nullptr;
    acceptor->is_excused = true;
    return &acceptor->self.current->object;
}

void uBaton::mutex_member::enter(const uMutexObject_& object, const char* name) {
    using entry = monitor::entry;
    task& self = ucpp::running_task();
    monitor& wanted = monitor::of(object);
    const entry how = wanted.enter(self, name);
    entered_ = how == entry::nested ? nullptr : &wanted;
    outer_ = std::exchange(self.inside, &wanted);
    const bool was_accepted =
        how == entry::accepted_at_once || how == entry::accepted_after_waiting;
    uncaught_ = was_accepted ? std::uncaught_exceptions() : not_accepted;
    if (how < entry::after_waiting || !self.current->mail.needs_attention()) [[likely]]
        return;
    try {
        self.current->mail.poll();
    } catch (...) {
        if (was_accepted)
            tell_acceptor(wanted, self);
        self.inside = static_cast<monitor*>(outer_);
        watch_lock(lock_event::released, &wanted);
        wanted.leave();
        throw;
    }
}

uBaton::mutex_member::~mutex_member() {
    task& self = ucpp::running_task();
    auto* entered = static_cast<monitor*>(entered_);
    const monitor* innermost = std::exchange(self.inside, static_cast<monitor*>(outer_));
    if (!entered)
        return;
    watch_lock(lock_event::released, entered);
    if (self.lost == entered) [[unlikely]] {
        self.lost = nullptr;
        return;
    }
    if (innermost != entered || !entered->held_by_caller()) [[unlikely]]
        reject_exit();
    if (uncaught_ != not_accepted && std::uncaught_exceptions() > uncaught_) [[unlikely]]
        tell_acceptor(*entered, self);
    entered->leave();
}

int uBaton::accept(const uMutexObject_& object, const accepted_member* members, std::size_t count,
                   const last_clauses& last) {
    return monitor::of(object).accept(ucpp::running_task(), {members, count}, last);
}

uBaton::delegation::delegation(level own)
    : level_(own), outer_(std::exchange(ucpp::running_coroutine().delegating, this)) {}

uBaton::delegation::~delegation() {
    ucpp::running_coroutine().delegating = outer_;
}

uBaton::constructor_body::constructor_body(uLifeCycle_* life, uMutexObject_* mutex,
                                           uBaseCoroutine* coroutine, level own)
    : life_(life),
      coroutine_(coroutine),
      outer_(step_into(mutex)),
      uncaught_(std::uncaught_exceptions()) {
    const delegation* call = ucpp::running_coroutine().delegating;
    if (call && access::is_for(*call, own))
        life_ = nullptr;
}

uBaton::constructor_body::~constructor_body() noexcept(false) {
    const bool has_failed = std::uncaught_exceptions() > uncaught_;
    // Its stack may refer to the members, which are about to be destroyed.
    if (has_failed && coroutine_)
        ucpp::coroutine::of(*coroutine_).unwind();
    ucpp::running_task().inside = static_cast<monitor*>(outer_);
    if (!has_failed && life_)
        life_->uFinishLevel_();
}

uBaton::destructor_body::destructor_body(uMutexObject_* mutex, uBaseCoroutine* coroutine) {
    if (mutex)
        monitor::of(*mutex).enter_destructor(ucpp::running_task());
    outer_ = step_into(mutex);
    if (coroutine)
        ucpp::coroutine::of(*coroutine).unwind();
}

uBaton::destructor_body::~destructor_body() {
    ucpp::running_task().inside = static_cast<monitor*>(outer_);
}

void uBaton::main_waker::begin() {
    if (!ucpp::is_exiting())
        monitor::of(object_).admit_destructor_early();
}

uBaton::main_waker::~main_waker() {
    if (!ucpp::is_exiting())
        monitor::of(object_).await_main(ucpp::running_task());
}
