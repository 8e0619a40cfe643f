// Raising exceptions in the running execution state.
#pragma once

#include <memory>

#include "base/errors.h"
#include "ucpp/coroutine.h"

namespace baton::detail::ucpp {

// Runs the nearest resumption handler that matches. False if there is none.
bool offer_to_handlers(uBaseException& exception);

// Resumes or throws it, as it is marked.
void raise_as_marked(uBaseException& exception);
// The same for a nonlocal one. No handler raised it, so even one that is running can take it.
void raise_on_arrival(uBaseException& exception);

[[noreturn]] void throw_copy(const uBaseException& exception);

// Marks it as resumed from the running execution state at another.
void mark_as_nonlocal(uBaseException& exception);

template <class Failure>
std::unique_ptr<uBaseException> nonlocal_failure(const message& text) {
    auto made = std::make_unique<Failure>(text.c_str());
    mark_as_nonlocal(*made);
    return made;
}

// Inside the handler at the bottom of a stack: the UnhandledException for what it caught.
std::unique_ptr<uBaseException> news_of_unhandled();

// Inside a handler: the exception's type and message.
message describe_current_exception() noexcept;

}  // namespace baton::detail::ucpp
