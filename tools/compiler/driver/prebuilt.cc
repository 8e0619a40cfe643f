#include "prebuilt.h"

#include "files.h"

namespace baton::compiler::driver {

// Every object from u++ starts that kernel through this class. A symbol's name is plain text in
// the objects, archives and shared libraries of every architecture.
constexpr std::string_view kernel_symbol = "_ZN3UPP11uKernelBoot";

void explain_prebuilt_objects(const words& linker_inputs) {
    for (const std::string& path : linker_inputs) {
        if (peek_file(path).find(kernel_symbol) != std::string::npos)
            print_error("baton++: error: " + path +
                        " was compiled by μC++'s own u++, and needs symbols that only its kernel "
                        "has\n  compile it again from its source with baton++; without the source, "
                        "it cannot be linked\n");
    }
}

}  // namespace baton::compiler::driver
