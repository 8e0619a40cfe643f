#include "translate.h"

#include <algorithm>

#include "line_markers.h"
#include "parser.h"

namespace baton::compiler {
namespace {

// System headers are not parsed, so this tells the parser about the classes in μC++'s own.
constexpr std::string_view prelude = R"(
_Coroutine uBaseCoroutine {};
_Task uBaseTask {};
_Task uMain { void main(); };
_Cormonitor uBarrier { public: virtual void block(); void flush(); void reset(unsigned); };
_Exception uBaseException {};
using uBaseEvent = uBaseException;
_Actor uActor {};
_CorActor uCorActor {};
)";

bool is_in_folder(std::string_view file, std::string_view folder) {
    const std::size_t slash = file.rfind('/');
    return slash != std::string_view::npos && file.substr(0, slash).ends_with(folder);
}

bool includes(const token_list& tokens, std::string_view ending) {
    return std::ranges::any_of(tokens.includes(),
                               [&](const auto& file) { return file.name.ends_with(ending); });
}

bool has_keywords(const token_list& tokens) {
    for (index at = 0; at < tokens.size(); ++at) {
        if (tokens[at].word != keyword::none)
            return true;
    }
    return false;
}

usage usage_of(const token_list& tokens) {
    constexpr std::string_view names[] = {
        "uBaseCoroutine", "uBaseTask",  "uClock",    "uCluster",       "uCondLock", "uCondition",
        "uDuration",      "uEHM",       "uFile",     "uLock",          "uMain",     "uMutexLock",
        "uOwnerLock",     "uProcessor", "uSpinLock", "uThisCoroutine", "uThisTask", "uThisCluster",
        "uThisProcessor", "uTime",      "uNoCtor",   "uBaton",         "osacquire", "isacquire"};
    usage found{.native = includes(tokens, "baton/detail/api.h"), .ucpp = has_keywords(tokens)};
    for (index at = 0; at < tokens.size() && !found.ucpp; ++at)
        found.ucpp = std::ranges::find(names, tokens[at].text) != std::end(names);
    found.ucpp |= std::ranges::any_of(tokens.includes(), [](const auto& file) {
        return file.is_by_user && is_in_folder(file.name, "baton/ucpp") &&
               !file.name.ends_with("/uC++.h");
    });
    return found;
}

translation translate_tokens(token_list& tokens, std::string_view preprocessed) {
    try {
        tokens.match_brackets();
    } catch (const fatal_error&) {
        // In plain C++, the compiler explains it better.
        if (has_keywords(tokens))
            throw;
        return {std::string(preprocessed), {}};
    }
    symbol_table symbols;
    token_list known(prelude);
    known.match_brackets();
    parser(known, symbols, true).run();
    return parser(tokens, symbols, includes(tokens, "/uC++.h")).run();
}

}  // namespace

translation translate(std::string_view preprocessed) {
    token_list tokens(preprocessed);
    try {
        translation result = translate_tokens(tokens, preprocessed);
        // Tells the runtime that this is a μC++ program, even if other sources are native.
        if (result.errors.empty() && usage_of(tokens).ucpp) {
            result.text +=
                "# 1 \"<baton++>\" 3\nextern \"C\" { __attribute__((weak)) char baton_ucpp_unit; "
                "}\n";
        }
        return result;
    } catch (const fatal_error& stop) {
        return {{}, {stop.found}};
    }
}

usage find_usage(std::string_view preprocessed) {
    return usage_of(token_list(preprocessed));
}

std::string fold_system_headers(std::string_view translated) {
    std::string folded;
    include_stack files;
    for (std::size_t at = 0; at < translated.size();) {
        const std::string_view line = rest_of_line(translated, at);
        at += line.size() + 1;
        const bool was_inside = files.in_system_header();
        const std::optional<line_marker> marker = read_line_marker(line);
        if (marker)
            files.follow(*marker);
        if (!files.in_system_header())
            folded.append(line).append("\n");
        else if (!was_inside)
            folded.append("// ").append(marker->file).append(" goes here\n");
    }
    return folded;
}

}  // namespace baton::compiler
