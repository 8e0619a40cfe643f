#pragma once

#include <cstddef>

// What a shared library built by baton++ may use of its executable.
#define U_BATON_API __attribute__((visibility("default")))

namespace uBaton {

// After a call that can block. As a tail call it would leave no trace of the user's line.
inline void keep_frame() {
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
}

// The runtime's way in to private members.
struct access;

// Room for one of the runtime's objects, whose type needs C++20.
template <std::size_t Size>
struct storage {
    alignas(8) unsigned char bytes[Size];
};

class pinned_ {
public:
    pinned_(const pinned_&) = delete;
    pinned_& operator=(const pinned_&) = delete;

protected:
    pinned_() = default;
    ~pinned_() = default;
};

}  // namespace uBaton
