#include "debug/names.h"

#include <cxxabi.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <climits>
#include <cstdlib>
#include <memory>

namespace baton::detail {
namespace {

using std::string_view;

bool has_any_of(string_view text, std::initializer_list<string_view> parts) {
    return std::ranges::any_of(parts,
                               [&](string_view part) { return text.find(part) != text.npos; });
}

}  // namespace

bool is_library_source(string_view file) {
    return file.starts_with("/usr/include/") ||
           has_any_of(file,
                      {"include/baton/", "/include/c++/", "runtime/base/", "runtime/debug/",
                       "runtime/io/", "runtime/locking/", "runtime/sched/", "runtime/ucpp/",
                       "runtime/sanitizers/", "runtime/trace/", "runtime/explore/", "/context.S"});
}

// μC++ reserves the names that start with `u` and a capital.
bool is_library_function(string_view name) {
    const bool is_ucpp =
        name.size() > 1 && name[0] == 'u' && std::isupper(static_cast<unsigned char>(name[1]));
    return is_ucpp || name.starts_with("baton::") || name.starts_with("baton_") ||
           name.starts_with("std::") || name.starts_with("_");
}

bool is_public_function(string_view name) {
    return is_library_function(name) && !name.starts_with("std::") && !name.starts_with('_') &&
           !name.ends_with('_') && !name.starts_with("baton_") &&
           !has_any_of(name, {"detail::", "uBaton::"});
}

bool is_system_library(string_view path) {
    return has_any_of(path, {"/libc.so", "/libbaton.so", "/libstdc++.so", "/libgcc_s.so",
                             "linux-vdso", "/libasan.so", "/libtsan.so"});
}

std::string from_here(const std::string& file) {
    std::array<char, PATH_MAX> folder{};
    const std::string prefix = getcwd(folder.data(), folder.size()) ? folder.data() : "";
    return file.starts_with(prefix + '/') && prefix.size() > 1 ? file.substr(prefix.size() + 1)
                                                               : file;
}

std::string plain_name(const std::string& linker_name) {
    const std::unique_ptr<char, decltype(&std::free)> demangled(
        linker_name.starts_with("_Z")
            ? abi::__cxa_demangle(linker_name.c_str(), nullptr, nullptr, nullptr)
            : nullptr,
        std::free);
    if (!demangled)
        return linker_name.substr(0, linker_name.find('.'));
    std::string name;
    int depth = 0;
    for (string_view rest = demangled.get(); !rest.empty(); rest.remove_prefix(1)) {
        if (depth == 0 && rest.starts_with("operator"))
            return name.ends_with("{lambda}::") ? name.substr(0, name.size() - 2)
                                                : name.append(rest.substr(0, rest.find('(', 9)));
        if (depth == 0 && rest.starts_with("{lambda"))
            name += "{lambda}";
        depth += string_view("(<[{").find(rest[0]) != rest.npos ? 1 : 0;
        if (depth == 0 && rest[0] == ' ' && !rest.starts_with(" const") &&
            !rest.starts_with(" [") && !rest.starts_with(" &"))
            name.clear();
        else if (depth == 0 && rest.starts_with(" const"))
            rest.remove_prefix(5);
        else if (depth == 0 && rest[0] != ' ' && rest[0] != '&' &&
                 !(name.empty() && rest[0] == ':'))
            name += rest[0];
        depth -= string_view(")>]}").find(rest[0]) != rest.npos ? 1 : 0;
    }
    return name;
}

}  // namespace baton::detail
