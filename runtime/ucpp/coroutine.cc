#include "ucpp/coroutine.h"

#include <cstdint>

#include "base/housekeeping.h"
#include "sanitizers/tasks.h"
#include "sched/carrier.h"
#include "sched/coroutine.h"
#include "sched/stack_pool.h"
#include "ucpp/program.h"
#include "ucpp/raise.h"
#include "ucpp/task.h"

namespace baton::detail::ucpp {
namespace {

constexpr auto fresh = uBaseCoroutine::Start;
constexpr auto inactive = uBaseCoroutine::Inactive;
constexpr auto active = uBaseCoroutine::Active;
constexpr auto halted = uBaseCoroutine::Halt;

// All of a switch but the change of stacks.
[[gnu::always_inline]] inline void pass_control(task& self, coroutine& to,
                                                uBaseCoroutine::State left_as) noexcept {
    coroutine& from = *self.current;
    from.exceptions = std::exchange(*self.running_strand().host->exceptions, to.exceptions);
    from.state.store(left_as, relaxed);
    to.state.store(active, relaxed);
    self.current = &to;
}

[[gnu::always_inline]] inline void switch_to(task& self, coroutine& to, bool& must_poll) noexcept {
    coroutine& from = *self.current;
    from.must_poll = &must_poll;
    *to.must_poll = to.mail.needs_attention();
    pass_control(self, to, inactive);
    switch_coroutine(&from.context, to.context);
}

// A coroutine that tasks share can outlive its starter, or end on another task than that.
coroutine* usable_starter(const coroutine& ended, const task& self) noexcept {
    const starter_link& link = *ended.to_starter;
    coroutine* starter =
        !link.only_for || link.only_for == &self ? link.starter.load(relaxed) : nullptr;
    return starter && starter->state.load(relaxed) == inactive ? starter : nullptr;
}

void* coroutine_main(void* argument) noexcept {
    coroutine& own = *static_cast<coroutine*>(argument);
    if (must_announce())
        sanitizers::name_caller(own.name());
    std::unique_ptr<uBaseException> news = own.run_main();
    task& self = running_task();
    coroutine* next = news || own.mail.is_cancelling() || own.is_being_unwound
                          ? nullptr
                          : usable_starter(own, self);
    next = next ? next : own.resumer;
    if (next->state.load(relaxed) != inactive) {
        fail("%s ended, but the coroutine \"%.200s\" that it goes back to has ended before it",
             describe_caller().c_str(), next->name());
    }
    next->bad_news = std::move(news);
    *next->must_poll = true;
    pass_control(self, *next, halted);
    return next->context;
}

[[gnu::noinline]] void start(task& self, coroutine& to, bool& must_poll) {
    coroutine& from = *self.current;
    if (!from.to_self) {
        const housekeeping uncounted;
        from.to_self = std::make_shared<starter_link>();
        from.to_self->starter.store(&from, relaxed);
        from.to_self->only_for = from.belongs_to_task ? &self : nullptr;
    }
    to.to_starter = from.to_self;
    to.resumer = &from;
    from.must_poll = &must_poll;
    pass_control(self, to, inactive);
    start_context(&from.context, to.space(), coroutine_main, &to, sanitizers::relation::coroutine);
}

// Every case but that of a known task and an inactive coroutine.
void switch_slow(coroutine& to, bool& must_poll, const char* verb) {
    task& self = running_task();
    const uBaseCoroutine::State state = to.state.load(relaxed);
    if (&to == self.current) {
        must_poll = true;
    } else if (state == inactive) {
        switch_to(self, to, must_poll);
    } else if (state == halted) {
        fail_about(&to.object, message("%s %s coroutine \"%.200s\", whose main has ended",
                                       describe_caller().c_str(), verb, to.name()));
    } else if (state == active || to.belongs_to_task) {
        fail_about(&to.object,
                   message("%s %s \"%.200s\", which another task is running\n"
                           "  tasks must take turns with a coroutine, as they do in a _Cormonitor",
                           describe_caller().c_str(), verb, to.name()));
    } else {
        start(self, to, must_poll);
    }
}

[[gnu::noinline]] void resume_slow(coroutine& to, bool& must_poll) {
    if (to.state.load(relaxed) == inactive)
        to.resumer = &running_coroutine();
    switch_slow(to, must_poll, "resumed");
}

[[gnu::noinline]] void suspend_slow(const coroutine& own, bool& must_poll) {
    if (!own.resumer) {
        fail(
            "%s suspended \"%.200s\", which was never resumed\n"
            "  call suspend() from its main, and resume() from its other members",
            describe_caller().c_str(), own.name());
    }
    switch_slow(*own.resumer, must_poll, "suspended to");
}

void use_storage(coroutine& own, void* storage, unsigned size) {
    constexpr unsigned least = 1024;
    if (size < least) {
        fail("%s gave a stack %u bytes of storage, but it needs at least %u",
             describe_caller().c_str(), size, least);
    }
    own.bottom = static_cast<std::byte*>(storage);
    own.size = size;
}

}  // namespace

const char* coroutine::name() const noexcept {
    const char* given = given_name.load(relaxed);
    return given ? given : access::type_name(object);
}

std::byte* coroutine::top() const noexcept {
    std::byte* end = guarded ? guarded->top() : bottom + size;
    return end - reinterpret_cast<std::uintptr_t>(end) % 16;
}

void coroutine::use_stack(stack& guarded_stack) noexcept {
    guarded = &guarded_stack;
    bottom = guarded->bottom;
}

std::unique_ptr<uBaseException> coroutine::run_main() noexcept {
    try {
        mail.poll();
        access::call_main(object);
    } catch (const cancellation&) {
        // It has unwound, as it was asked to.
    } catch (...) {
        return news_of_unhandled();
    }
    return nullptr;
}

void coroutine::unwind() {
    if (belongs_to_task || state.load(relaxed) == fresh || state.load(relaxed) == halted)
        return;
    task& self = running_task();
    if (state.load(relaxed) == active) {
        if (is_exiting())
            return;
        fail("%s destroyed coroutine \"%.200s\" while it is running", describe_caller().c_str(),
             name());
    }
    is_being_unwound = true;
    mail.cancel();
    // A destructor on its stack may suspend.
    while (state.load(relaxed) != halted) {
        bool must_poll = false;
        resumer = self.current;
        switch_to(self, *this, must_poll);
    }
    if (const auto news = std::move(self.current->bad_news))
        warn("coroutine \"%.200s\" was destroyed, and ended with %s", name(), news->message());
}

void call_on_stack(const coroutine& owner, void (*function)(void*), void* argument) {
    struct call {
        void (*function)(void*);
        void* argument;
        void* caller;
    } made{function, argument, nullptr};
    const auto entry = [](void* pending) {
        const call& wanted = *static_cast<call*>(pending);
        wanted.function(wanted.argument);
        return wanted.caller;
    };
    start_context(&made.caller, owner.space(), entry, &made, sanitizers::relation::call);
}

}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;
using baton::detail::relaxed;
using ucpp::coroutine;

uBaseCoroutine::uBaseCoroutine() : uBaseCoroutine(nullptr, 0) {}

uBaseCoroutine::uBaseCoroutine(unsigned stack_size) : uBaseCoroutine(nullptr, stack_size) {}

uBaseCoroutine::uBaseCoroutine(void* storage, unsigned storage_size)
    : uBaseCoroutine(uOfTask_(), storage, storage_size) {
    coroutine& own = coroutine::of(*this);
    own.belongs_to_task = false;
    if (storage)
        return;
    if (own.size == 0)
        own.size = uThisCluster().getStackSize();
    own.use_stack(baton::detail::take_coroutine_stack(own.size));
}

uBaseCoroutine::uBaseCoroutine(uOfTask_, void* storage, unsigned size) {
    coroutine& own = ucpp::build_in<coroutine>(uCoroutine_, *this);
    own.belongs_to_task = true;
    own.size = size;
    if (storage)
        ucpp::use_storage(own, storage, size);
}

uBaseCoroutine::~uBaseCoroutine() noexcept(false) {
    coroutine& own = coroutine::of(*this);
    if (ucpp::is_exiting())
        return;
    own.unwind();
    if (own.to_self)
        own.to_self->starter.store(nullptr, relaxed);
    if (own.guarded && !own.belongs_to_task)
        baton::detail::release_coroutine_stack(*own.guarded);
    std::destroy_at(&own);
}

void uBaseCoroutine::uResume_(bool& must_poll) {
    coroutine& to = coroutine::of(*this);
    ucpp::task* self = ucpp::known_task();
    if (!self || to.state.load(relaxed) != Inactive) [[unlikely]]
        return ucpp::resume_slow(to, must_poll);
    to.resumer = self->current;
    ucpp::switch_to(*self, to, must_poll);
}

void uBaseCoroutine::uSuspend_(bool& must_poll) {
    coroutine* to = coroutine::of(*this).resumer;
    ucpp::task* self = ucpp::known_task();
    if (!self || !to || to->state.load(relaxed) != Inactive) [[unlikely]]
        return ucpp::suspend_slow(coroutine::of(*this), must_poll);
    ucpp::switch_to(*self, *to, must_poll);
}

void uBaseCoroutine::uAfterSwitch_() {
    coroutine& own = ucpp::running_coroutine();
    if (own.is_being_unwound && std::uncaught_exceptions() == 0)
        own.mail.start_cancelling();
    if (const auto news = std::move(own.bad_news))
        ucpp::raise_as_marked(*news);
    own.mail.poll();
}

void* uBaseCoroutine::stackPointer() const {
    const coroutine& own = coroutine::of(*this);
    if (&own == &ucpp::running_coroutine())
        return __builtin_frame_address(0);
    if (own.state.load(relaxed) == Inactive)
        return baton::detail::raw_context(own.context);
    if (own.belongs_to_task && own.state.load(relaxed) == Active) {
        const ucpp::task& waiting = ucpp::task::of(static_cast<const uBaseTask&>(*this));
        if (void* saved = waiting.runner.load(relaxed)->context.load(relaxed))
            return baton::detail::raw_context(saved);
    }
    return own.bottom ? own.top() : nullptr;
}

unsigned uBaseCoroutine::stackSize() const {
    return static_cast<unsigned>(coroutine::of(*this).size);
}

void* uBaseCoroutine::stackStorage() const {
    return coroutine::of(*this).bottom;
}

std::ptrdiff_t uBaseCoroutine::stackFree() const {
    return static_cast<std::ptrdiff_t>(stackSize()) - stackUsed();
}

std::ptrdiff_t uBaseCoroutine::stackUsed() const {
    const coroutine& own = coroutine::of(*this);
    return own.bottom ? own.top() - static_cast<std::byte*>(stackPointer()) : 0;
}

// A guard page checks every other stack, at every access.
void uBaseCoroutine::verify() const {
    const coroutine& own = coroutine::of(*this);
    if (own.bottom && !own.guarded && stackFree() < 0) {
        ucpp::fail("\"%.200s\" overflowed the %zu bytes that it was given as its stack", own.name(),
                   own.size);
    }
}

const char* uBaseCoroutine::setName(const char* name) {
    const char* before = getName();
    coroutine& own = coroutine::of(*this);
    own.given_name.store(name, relaxed);
    if (own.belongs_to_task) {
        const ucpp::task& named = ucpp::task::of(static_cast<const uBaseTask&>(*this));
        baton::detail::strand* runner = named.runner.load(relaxed);
        if (runner && !named.has_ended.load(relaxed))
            runner->alias.store(name, relaxed);
    }
    return before;
}

const char* uBaseCoroutine::getName() const {
    return coroutine::of(*this).name();
}

uBaseCoroutine::State uBaseCoroutine::getState() const {
    return coroutine::of(*this).state.load(relaxed);
}

namespace {

// As in μC++, the reference is null if there is no such coroutine. Programs test its address.
uBaseCoroutine& object_or_null(const coroutine* found) {
    uBaseCoroutine* volatile object = found ? &found->object : nullptr;
    return *object;  // NOLINT(clang-analyzer-core.uninitialized.UndefReturn)
}

}  // namespace

uBaseCoroutine& uBaseCoroutine::starter() const {
    const auto& link = coroutine::of(*this).to_starter;
    return object_or_null(link ? link->starter.load(relaxed) : nullptr);
}

uBaseCoroutine& uBaseCoroutine::resumer() const {
    return object_or_null(coroutine::of(*this).resumer);
}

void uBaseCoroutine::cancel() {
    coroutine::of(*this).mail.cancel();
}

bool uBaseCoroutine::cancelled() const {
    return coroutine::of(*this).mail.is_cancelled();
}

bool uBaseCoroutine::cancelInProgress() const {
    return coroutine::of(*this).mail.is_cancelling();
}

uBaseCoroutine::CancellationState uBaseCoroutine::getCancelState() const {
    return coroutine::of(*this).mail.defers_cancellation ? CancelDisabled : CancelEnabled;
}

uBaseCoroutine::CancellationState uBaseCoroutine::setCancelState(CancellationState state) {
    const CancellationState before = getCancelState();
    coroutine::of(*this).mail.defers_cancellation = state == CancelDisabled;
    return before;
}

uBaseCoroutine& uThisCoroutine() {
    return ucpp::running_coroutine().object;
}
