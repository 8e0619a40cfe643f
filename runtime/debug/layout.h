// What tools/gdb/baton.py needs to read tasks from a process or a core file, with or without debug
// information for this library. It finds the table by its symbol, and each number by its name.
#pragma once

#include <baton/detail/api.h>

#include <cstddef>

namespace baton::detail {

struct layout_entry {
    const char* name;
    const void* address;
    std::size_t number;
};

// It ends with a null name.
extern "C" BATON_API const layout_entry baton_debug_layout[];

}  // namespace baton::detail
