// An execution state: a coroutine's, or a task's own.
//
// Unlike the native ones these are symmetric. Any may switch to any other, which borrows the task
// that it is switched to on, so no switch involves the scheduler.
#pragma once

#include <baton/arch/atomic.h>
#include <baton/detail/coroutine_state.h>

#include <cstddef>
#include <memory>

#include "sanitizers/switch.h"
#include "ucpp/access.h"
#include "ucpp/mailbox.h"

namespace baton::detail::ucpp {

struct coroutine;
struct task;

// How a coroutine finds its starter, which it may outlive.
struct starter_link {
    atomic<coroutine*> starter;
    // If the starter is a task's own state, only that task can go back to it.
    const task* only_for = nullptr;
};

struct coroutine {
    explicit coroutine(uBaseCoroutine& owner) noexcept : object(owner) {}

    static coroutine& of(const uBaseCoroutine& object) noexcept {
        return built_in<coroutine>(access::room(object));
    }

    const char* name() const noexcept;
    std::byte* top() const noexcept;
    sanitizers::stack_space space() const noexcept { return {bottom, top(), guarded}; }
    void use_stack(stack& guarded_stack) noexcept;

    // Calls main. Returns the UnhandledException to pass on, or null.
    std::unique_ptr<uBaseException> run_main() noexcept;

    // Unwinds its stack, if it has started and not ended.
    void unwind();

    uBaseCoroutine& object;
    atomic<const char*> given_name;
    atomic<uBaseCoroutine::State> state;
    bool belongs_to_task = false;
    bool is_being_unwound = false;

    // While it is inactive.
    void* context = nullptr;
    exception_state exceptions;
    bool* must_poll = nullptr;
    // From a coroutine that it resumed, which has just ended.
    std::unique_ptr<uBaseException> bad_news;

    coroutine* resumer = nullptr;
    std::shared_ptr<starter_link> to_starter;
    // Made when it first starts another.
    std::shared_ptr<starter_link> to_self;

    std::byte* bottom = nullptr;
    std::size_t size = 0;
    // Null if the program gave the storage.
    stack* guarded = nullptr;

    // Resumption (raise.cc).
    uBaton::try_block* top_block = nullptr;
    uBaton::try_block* first_eligible = nullptr;
    uBaseException* resumed = nullptr;
    const uBaton::delegation* delegating = nullptr;

    mailbox mail;
};

// Calls `function` on the stack of `owner`, at which unwinders stop.
void call_on_stack(const coroutine& owner, void (*function)(void*), void* argument);

}  // namespace baton::detail::ucpp
