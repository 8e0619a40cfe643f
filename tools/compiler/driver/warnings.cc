#include "warnings.h"

namespace baton::compiler::driver {

words flags_against_false_warnings(const command_line& line, bool is_clang) {
    words warnings{"tautological-compare"};
    if (is_clang) {
        // Older versions do not know gnu-line-marker.
        append(warnings, {"unknown-warning-option", "constant-logical-operand", "empty-body",
                          "gnu-line-marker", "misleading-indentation", "parentheses-equality",
                          "pointer-bool-conversion", "self-assign", "self-assign-field",
                          "string-compare", "undefined-bool-conversion", "unused-value"});
    } else {
        warnings.emplace_back("address");
    }

    words flags;
    for (const std::string& name : warnings) {
        if (!line.has("-W" + name) && !line.has("-Werror=" + name))
            flags.push_back("-Wno-" + name);
    }
    // It belongs to unused-value, but [[nodiscard]] holds inside macros too.
    if (is_clang && !line.has("-Wno-unused-result") && !line.has("-Wno-unused-value") &&
        !line.has("-Wno-unused"))
        flags.emplace_back("-Wunused-result");
    return flags;
}

}  // namespace baton::compiler::driver
