// What a coroutine's inline functions share with sched/coroutine.cc.
#pragma once

#include <baton/detail/identity.h>

#include <cstddef>
#include <cstdint>
#include <exception>
#include <type_traits>
#include <utility>

namespace baton::detail {

struct stack;

// The per-thread __cxa_eh_globals of the Itanium C++ ABI.
struct exception_state {
    bool is_empty() const noexcept {
        return (reinterpret_cast<std::uintptr_t>(caught) | uncaught) == 0;
    }

    void* caught = nullptr;
    unsigned uncaught = 0;
};

enum class coroutine_phase : std::uint8_t { fresh, suspended, running, finished };

struct BATON_API coroutine_state {
    coroutine_state(std::size_t stack_size, call_site made_at);
    coroutine_state(const coroutine_state&) = delete;
    coroutine_state& operator=(const coroutine_state&) = delete;
    virtual ~coroutine_state();
    virtual void run() = 0;

    // These two describe the side that is not running: the coroutine, or else its resumer.
    void* other_context = nullptr;
    exception_state other_exceptions;

    coroutine_state* outer = nullptr;
    coroutine_phase phase = coroutine_phase::fresh;
    bool unwinding = false;
    std::exception_ptr error;
    stack* own_stack;
    call_site site;
};

template <class Function>
concept coroutine_function = std::is_invocable_v < std::decay_t<Function>
& > ;

template <class Function>
struct coroutine_body final : coroutine_state {
    template <class Source>
    coroutine_body(std::size_t stack_size, call_site made_at, Source&& source)
        : coroutine_state(stack_size, made_at), function(std::forward<Source>(source)) {}

    void run() override { function(); }

    Function function;
};

struct coroutine_deleter {
    BATON_API void operator()(coroutine_state* state) const noexcept;
};

// The two switches end in a tail call, so what must follow a switch is left to the inline caller.
BATON_HOT_API void resume_coroutine(coroutine_state* state);
// It sets `suspended` to the running coroutine.
BATON_HOT_API void suspend_coroutine(coroutine_state*& suspended);
[[noreturn]] BATON_API void unwind_coroutine();

}  // namespace baton::detail
