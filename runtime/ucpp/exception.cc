#include <algorithm>
#include <string_view>

#include "ucpp/raise.h"

namespace ucpp = baton::detail::ucpp;

uBaton::text::text(const char* source) : copy_(nullptr) {
    if (!source || !*source)
        return;
    const std::size_t size = std::string_view(source).size() + 1;
    copy_ = new char[size];
    std::copy_n(source, size, copy_);
}

// NOLINTNEXTLINE(bugprone-unhandled-self-assignment): it copies, then swaps
uBaton::text& uBaton::text::operator=(const text& other) {
    text copy(other);
    std::swap(copy_, copy.copy_);
    return *this;
}

uBaton::text::~text() {
    delete[] copy_;
}

uBaseException::~uBaseException() = default;

uBaton::exception_type uBaseException::uType_() const {
    return uBaton::type_of(this);
}

const void* uBaseException::setRaiseObject(const void* object) {
    return std::exchange(uRaiser_, object);
}

void uBaseException::setSrc(uBaseCoroutine& coroutine) {
    uSource_ = &coroutine;
    uSourceName_ = uBaton::text(coroutine.getName());
}

void uBaseException::reraise() const {
    ucpp::raise_as_marked(const_cast<uBaseException&>(*this));
}

// The bottom of the stack passes the exception on once this returns.
void uBaseException::defaultTerminate() {}

void uBaseException::defaultResume() {
    ucpp::throw_copy(*this);
}
