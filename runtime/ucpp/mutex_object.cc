// The calls that translated members, constructors and destructors make.
#include <utility>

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

[[noreturn, gnu::noinline]] void reject_exit() {
    ucpp::fail(
        "%s left mutex objects in another order than it entered them\n"
        "  a coroutine must not suspend inside a mutex member that it called",
        ucpp::describe_caller().c_str());
}

void* step_into(task& self, uBaton::uMutexObject_* object) {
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
    task& self = ucpp::running_task();
    monitor& wanted = monitor::of(object);
    monitor* outer = std::exchange(self.inside, &wanted);
    outer_ = outer;
    if (wanted.held_by(self)) {
        entered_ = nullptr;
        return;
    }
    entered_ = &wanted;
    uncaught_ = not_accepted;
    if (!wanted.try_enter(self))
        wanted.enter_member(self, name, outer, uncaught_);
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
    if (innermost != entered || !entered->held_by(self)) [[unlikely]]
        reject_exit();
    if (uncaught_ != not_accepted && self.uncaught_exceptions() > uncaught_) [[unlikely]]
        entered->tell_acceptor(self);
    entered->leave(self.running_strand());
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
    : life_(life), coroutine_(coroutine) {
    task& self = ucpp::running_task();
    outer_ = step_into(self, mutex);
    uncaught_ = self.uncaught_exceptions();
    const delegation* call = self.current->delegating;
    if (call && access::is_for(*call, own))
        life_ = nullptr;
}

uBaton::constructor_body::~constructor_body() noexcept(false) {
    task& self = ucpp::running_task();
    const bool has_failed = self.uncaught_exceptions() > uncaught_;
    // Its stack may refer to the members, which are about to be destroyed.
    if (has_failed && coroutine_)
        ucpp::coroutine::of(*coroutine_).unwind();
    self.inside = static_cast<monitor*>(outer_);
    if (!has_failed && life_)
        life_->uFinishLevel_();
}

uBaton::destructor_body::destructor_body(uMutexObject_* mutex, uBaseCoroutine* coroutine) {
    task& self = ucpp::running_task();
    if (mutex)
        monitor::of(*mutex).enter_destructor(self);
    outer_ = step_into(self, mutex);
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
