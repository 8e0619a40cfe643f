// Resumption handlers are not on the C++ unwinder's tables. Each execution state has a chain of the
// try blocks that have some, and a _Resume calls the first that matches on top of its own stack.
#include "ucpp/raise.h"

#include <cxxabi.h>

#include <cstdlib>
#include <exception>
#include <typeinfo>

#include "ucpp/program.h"
#include "ucpp/task.h"

namespace baton::detail::ucpp {
namespace {

template <class Value>
class scoped_value {
public:
    scoped_value(Value& place, Value value) : place_(place), before_(std::exchange(place, value)) {}
    scoped_value(const scoped_value&) = delete;
    scoped_value& operator=(const scoped_value&) = delete;
    ~scoped_value() { place_ = before_; }

private:
    Value& place_;
    Value before_;
};

enum class search_from { eligible, top };

bool run_handler(uBaseException& exception, search_from start) {
    coroutine& self = running_coroutine();
    const bool from_top = start == search_from::top;
    const scoped_value current(self.resumed, &exception);
    for (uBaton::try_block* block = from_top ? self.top_block : self.first_eligible; block;
         block = from_top ? access::below(*block) : access::next_eligible(*block)) {
        const scoped_value hidden(self.first_eligible, access::next_eligible(*block));
        for (auto* each = access::first_handler(*block); each; each = each->next) {
            if (each->handle(exception))
                return true;
        }
    }
    return false;
}

void resume(const uBaseException& raised, const void* raiser, search_from start) {
    // A handler may change the exception: that is how it answers.
    auto& exception = const_cast<uBaseException&>(raised);
    access::mark(exception, uBaseException::ResumeRaise, raiser);
    if (run_handler(exception, start))
        return;
    const scoped_value current(running_coroutine().resumed, &exception);
    exception.defaultResume();
}

message name_of(const std::type_info& type) noexcept {
    const std::unique_ptr<char, decltype(&std::free)> plain(
        abi::__cxa_demangle(type.name(), nullptr, nullptr, nullptr), std::free);
    return message("%.200s", plain ? plain.get() : type.name());
}

uBaton::exception_type operations_of(const uBaseException& exception) {
    const uBaton::exception_type found = exception.uType_();
    if (!found.clone) {
        fail(
            "%s raised an exception of type %s, which cannot be copied\n"
            "  give it a public copy constructor",
            describe_caller().c_str(), name_of(typeid(exception)).c_str());
    }
    return found;
}

void raise_at(const uBaseException& exception, uBaseException::RaiseKind kind,
              const uBaseCoroutine& target) {
    std::unique_ptr<uBaseException> copy(operations_of(exception).clone(exception));
    mark_as_nonlocal(*copy);
    access::mark(*copy, kind, copy->getRaiseObject());
    coroutine::of(target).mail.post(std::move(copy));
}

// The handler that caught it keeps it alive.
uBaseException* current_thrown() {
    if (!abi::__cxa_current_exception_type())
        return nullptr;
    try {
        throw;
    } catch (uBaseException& exception) {
        return &exception;
    } catch (...) {
        return nullptr;
    }
}

uBaseException& current_exception(const char* statement) {
    uBaseException* resumed = running_coroutine().resumed;
    if (uBaseException* found = resumed ? resumed : current_thrown())
        return *found;
    fail("%s executed a bare %s outside a handler for an _Exception", describe_caller().c_str(),
         statement);
}

void reresume(search_from start) {
    uBaseException& exception = current_exception("_Resume");
    resume(exception, exception.getRaiseObject(), start);
}

}  // namespace

bool offer_to_handlers(uBaseException& exception) {
    return run_handler(exception, search_from::eligible);
}

void raise_as_marked(uBaseException& exception) {
    if (exception.getRaiseKind() == uBaseException::ThrowRaise)
        throw_copy(exception);
    resume(exception, exception.getRaiseObject(), search_from::eligible);
}

void raise_on_arrival(uBaseException& exception) {
    if (exception.getRaiseKind() == uBaseException::ThrowRaise)
        throw_copy(exception);
    resume(exception, exception.getRaiseObject(), search_from::top);
}

void throw_copy(const uBaseException& exception) {
    operations_of(exception).throw_copy(exception);
    __builtin_unreachable();
}

void mark_as_nonlocal(uBaseException& exception) {
    uBaseCoroutine& from = running_coroutine().object;
    access::set_source(exception, from);
    access::mark(exception, uBaseException::ResumeRaise, uBaton::binding(&from).address);
}

message describe_current_exception() noexcept {
    const message type = name_of(*abi::__cxa_current_exception_type());
    const char* kind = "thrown";
    const char* text = "";
    try {
        throw;
    } catch (const uBaseCoroutine::UnhandledException& news) {
        return message("an UnhandledException from \"%.100s\", which had %s", news.sourceName(),
                       news.message());
    } catch (const uBaseException& exception) {
        kind = exception.getRaiseKind() == uBaseException::ResumeRaise ? "resumed" : kind;
        text = exception.message();
    } catch (const std::exception& exception) {
        text = exception.what();
    } catch (...) {
        // Its type is all that is known.
    }
    return message("an unhandled %s exception of type %s%s%s", kind, type.c_str(),
                   *text ? ": " : "", text);
}

std::unique_ptr<uBaseException> news_of_unhandled() {
    using news = uBaseCoroutine::UnhandledException;
    uBaseException* known = current_thrown();
    if (known)
        known->defaultTerminate();
    if (const auto* earlier = dynamic_cast<const news*>(known)) {
        auto passed_on = std::make_unique<news>(*earlier);
        ++access::ended(*passed_on);
        access::mark(*passed_on, uBaseException::ResumeRaise,
                     uBaton::binding(&running_coroutine().object).address);
        return passed_on;
    }
    auto made = std::make_unique<news>();
    access::cause(*made) = std::current_exception();
    access::set_message(*made, describe_current_exception().c_str());
    mark_as_nonlocal(*made);
    return made;
}

}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;

int uBaton::thrown(binding raiser, const uBaseException& exception) {
    access::mark(exception, uBaseException::ThrowRaise, raiser.address);
    ucpp::throw_copy(exception);
}

int uBaton::rethrown() {
    if (abi::__cxa_current_exception_type())
        throw;
    const uBaseException& resumed = ucpp::current_exception("_Throw");
    thrown(resumed.getRaiseObject(), resumed);
}

void uBaton::resume(binding raiser, const uBaseException& exception) {
    ucpp::resume(exception, raiser.address, ucpp::search_from::eligible);
}

void uBaton::resume_top(binding raiser, const uBaseException& exception) {
    ucpp::resume(exception, raiser.address, ucpp::search_from::top);
}

void uBaton::reresume() {
    ucpp::reresume(ucpp::search_from::eligible);
}

void uBaton::reresume_top() {
    ucpp::reresume(ucpp::search_from::top);
}

void uBaton::resume_at(const uBaseException& exception, const uBaseCoroutine& target) {
    ucpp::raise_at(exception, uBaseException::ResumeRaise, target);
}

void uBaton::throw_at(const uBaseException& exception, const uBaseCoroutine& target) {
    ucpp::raise_at(exception, uBaseException::ThrowRaise, target);
}

void uBaton::reresume_at(const uBaseCoroutine& target) {
    resume_at(ucpp::current_exception("_Resume"), target);
}

void uBaton::rethrow_at(const uBaseCoroutine& target) {
    throw_at(ucpp::current_exception("_Throw"), target);
}

uBaton::try_block::try_block() {
    ucpp::coroutine& self = ucpp::running_coroutine();
    below_ = std::exchange(self.top_block, this);
    next_eligible_ = std::exchange(self.first_eligible, this);
}

uBaton::try_block::~try_block() {
    ucpp::coroutine& self = ucpp::running_coroutine();
    self.top_block = below_;
    self.first_eligible = next_eligible_;
}

void uBaseCoroutine::UnhandledException::triggerCause() const {
    uBaseException* resumed = nullptr;
    try {
        std::rethrow_exception(uCause_);
    } catch (uBaseException& cause) {
        if (cause.getRaiseKind() == ThrowRaise)
            throw;
        resumed = &cause;
    }
    ucpp::raise_as_marked(*resumed);
}
