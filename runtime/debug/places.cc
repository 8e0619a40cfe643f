#include "debug/places.h"

#include <dlfcn.h>

#include <algorithm>

#include "base/errors.h"
#include "debug/names.h"
#include "explore/hooks.h"

namespace baton::detail {

using std::string_view;

place_finder::place_finder() : info_(explore::is_quiet() ? nullptr : debug_info::open()) {}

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

std::pair<std::string, std::string> place_finder::call_into_baton(const backtrace& trace) {
    std::string call;
    const auto pass = [&](string_view function) {
        const string_view member = function.substr(function.rfind(':') + 1);
        if (is_public_function(function))
            call = function.substr(function.starts_with("baton::") ? 7 : 0);
        // Many locks inherit these.
        else if (member == "lock" || member == "try_lock" || member == "unlock")
            call = call.ends_with(member) && call != member ? call : member;
        else if (function.starts_with("uBaton::mutex_member::"))
            call = member.starts_with('~') ? "the end of a mutex member"
                                           : "the entry of a mutex member";
        else if (function == "uBaton::accept")
            call = "_Accept";
    };
    for (const std::uintptr_t address : trace.addresses()) {
        const std::vector<place>& places = places_at(address);
        const auto users = std::ranges::find_if(
            places, [](const place& each) { return each.is <= place::kind::users_function; });
        auto inlined = info_ ? info_->frames_at(address) : std::vector<source_frame>{};
        if (users != places.end())
            inlined.resize(std::min<std::size_t>(inlined.size(), users - places.begin()));
        for (const source_frame& each : inlined)
            pass(plain_name(each.linker_name));
        if (users != places.end())
            return {call, users->text.substr(
                              users->text.substr(0, users->text.find(" in ")).rfind('/') + 1)};
        pass(plain_name(info_ ? info_->symbol_at(address).name : ""));
    }
    return {};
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
