#include "debug/places.h"

#include <cxxabi.h>
#include <dlfcn.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <climits>
#include <cstdlib>

#include "base/errors.h"

namespace baton::detail {
namespace {

using std::string_view;

bool has_any_of(string_view text, std::initializer_list<string_view> parts) {
    return std::ranges::any_of(parts,
                               [&](string_view part) { return text.find(part) != text.npos; });
}

bool is_library_source(string_view file) {
    return file.starts_with("/usr/include/") ||
           has_any_of(file, {"include/baton/", "/include/c++/", "runtime/base/", "runtime/debug/",
                             "runtime/io/", "runtime/locking/", "runtime/sched/", "runtime/ucpp/",
                             "runtime/sanitizers/", "/context.S"});
}

// μC++ reserves the names that start with `u` and a capital.
bool is_library_function(string_view name) {
    const bool is_ucpp =
        name.size() > 1 && name[0] == 'u' && std::isupper(static_cast<unsigned char>(name[1]));
    return is_ucpp || name.starts_with("baton::") || name.starts_with("baton_") ||
           name.starts_with("std::") || name.starts_with("_");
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

// Without its return type, template arguments and parameters.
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

}  // namespace

const std::vector<place_finder::place>& place_finder::places_at(std::uintptr_t address) {
    using kind = place::kind;
    const auto [entry, is_new] = known_.try_emplace(address);
    std::vector<place>& found = entry->second;
    Dl_info loaded{};
    const bool is_loaded = is_new && dladdr(reinterpret_cast<void*>(address), &loaded) != 0;
    if (!is_new || (is_loaded && is_system_library(loaded.dli_fname)))
        return found;

    const std::string function = plain_name(info_ ? info_->symbol_at(address).name : "");
    for (const source_frame& frame :
         info_ ? info_->frames_at(address) : std::vector<source_frame>{}) {
        const std::string& name = frame.function.empty() ? function : frame.function;
        found.push_back({is_library_source(frame.file) ? kind::not_users : kind::users_line,
                         from_here(frame.file) + ':' + std::to_string(frame.line) +
                             (name.empty() ? "" : " in ") +
                             (name == "operator()" ? "{lambda}" : name)});
    }
    if (!found.empty())
        return found;
    // addr2line takes this form.
    const std::string where = message("%s+%#zx", is_loaded ? loaded.dli_fname : "",
                                      address - reinterpret_cast<std::uintptr_t>(loaded.dli_fbase))
                                  .c_str();
    if (function.empty())
        found.push_back({kind::only_an_address, where});
    else if (!is_library_function(function))
        found.push_back({kind::users_function, where + " in " + function});
    return found;
}

std::string place_finder::describe(const backtrace& trace, string_view indent) {
    std::vector<const place*> all;
    for (const std::uintptr_t address : trace.addresses()) {
        for (const place& each : places_at(address))
            all.push_back(&each);
    }
    const auto has_name = [](const place* each) { return each->is <= place::kind::users_function; };
    const bool any_has_name = std::ranges::any_of(all, has_name);
    // Bare addresses may be Baton's own, so it takes more of them to reach the user's.
    std::size_t left = any_has_name ? 3 : 12;
    std::string text;
    for (const place* each : all) {
        if (left != 0 &&
            (any_has_name ? has_name(each) : each->is == place::kind::only_an_address)) {
            const char* word = text.empty() ? "at " : "from ";
            text.append("\n").append(indent).append(word).append(each->text);
            --left;
        }
    }
    return text;
}

std::string place_finder::describe_object(const void* object) {
    const symbol found =
        info_ ? info_->symbol_at(reinterpret_cast<std::uintptr_t>(object)) : symbol{};
    if (found.name.empty())
        return message("%p", object).c_str();
    const std::string name = plain_name(found.name);
    return found.offset == 0 ? message("\"%.200s\" (%p)", name.c_str(), object).c_str()
                             : message("%p in \"%.200s\"", object, name.c_str()).c_str();
}

}  // namespace baton::detail
