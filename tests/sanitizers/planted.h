// What the native and the μC++ cases share. The errors in here are on purpose.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string_view>

// NOLINTBEGIN(modernize-avoid-c-arrays, clang-analyzer-*, misc-no-recursion)
inline void require(bool holds, int line = __builtin_LINE()) {
    if (!holds) {
        std::fprintf(stderr, "the check on line %d failed\n", line);
        std::abort();
    }
}

// Keeps the compiler from seeing what a pointer points to.
template <class T>
T* hidden(T* pointer) {
    T* volatile copy = pointer;
    return copy;
}

// Each frame has red zones, which the exception flies past.
inline void throw_from_depth(int depth) {
    char bytes[200];
    hidden(bytes)[0] = 1;
    if (depth == 0)
        throw std::runtime_error("deep");
    if (depth > 0)
        throw_from_depth(depth - 1);
}

inline int fill_stack() {
    char bytes[4000];
    for (char& each : bytes)
        *hidden(&each) = 1;
    return bytes[0];
}

inline int shared_count = 0;

inline void touch_shared() {
    ++*hidden(&shared_count);
}

inline void plant_memory_error(std::string_view name) {
    if (name == "overflow") {
        char row[8];
        hidden(row)[8] = 1;
    } else if (name == "use_after_free") {
        int* block = new int(1);
        delete hidden(block);
        shared_count = *hidden(block);
    } else {
        require(name == "leak");
        hidden(new char[77])[0] = 1;
    }
}
// NOLINTEND(modernize-avoid-c-arrays, clang-analyzer-*, misc-no-recursion)
