// Symbols and line tables. libdw is loaded only when a report needs it, so programs
// do not depend on it.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace baton::detail {

struct source_frame {
    // Empty if unknown.
    std::string function;
    std::string file;
    int line = 0;
    // Of an inlined function, if it has one.
    std::string linker_name{};
};

struct symbol {
    // As the linker has it. Empty if there is none.
    std::string name;
    std::uintptr_t offset = 0;
};

class debug_info {
public:
    // Null without libdw.
    static std::unique_ptr<debug_info> open();
    // The same for one file, whose own addresses it takes. Also null if that cannot be read.
    static std::unique_ptr<debug_info> open_file(const std::string& path);

    virtual ~debug_info() = default;

    // Of that one file, and at most 32 bytes.
    virtual std::string build_id() = 0;

    virtual symbol symbol_at(std::uintptr_t address) = 0;

    // The code at an address, and then each call that it was inlined at. The last has no function:
    // that is the symbol. Empty without line tables.
    virtual std::vector<source_frame> frames_at(std::uintptr_t address) = 0;
};

}  // namespace baton::detail
