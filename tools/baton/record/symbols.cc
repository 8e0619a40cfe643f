#include "record/symbols.h"

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include "common/files.h"
#include "debug/names.h"

namespace baton::tool {
namespace {

// Each may keep files open.
constexpr std::size_t most_processes = 256;

// Zero if no character starts here. See table 3-7 of the Unicode standard.
std::size_t character_size(std::string_view bytes) {
    const auto at = [&](std::size_t index) { return static_cast<unsigned char>(bytes[index]); };
    const unsigned lead = at(0);
    const std::size_t size = lead < 0x80   ? 1
                             : lead < 0xc2 ? 0
                             : lead < 0xe0 ? 2
                             : lead < 0xf0 ? 3
                             : lead < 0xf5 ? 4
                                           : 0;
    if (size > bytes.size())
        return 0;
    for (std::size_t index = 1; index < size; ++index) {
        const unsigned least = index > 1 ? 0x80 : lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
        const unsigned most = index > 1 ? 0xbf : lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
        if (at(index) < least || at(index) > most)
            return 0;
    }
    return size;
}

std::string in_hex(const char* format, std::uint64_t number) {
    std::array<char, 24> text{};
    std::snprintf(text.data(), text.size(), format, static_cast<unsigned long long>(number));
    return text.data();
}

std::string function_of(const detail::source_frame& place, const std::string& symbol) {
    const std::string name = !place.linker_name.empty() ? detail::plain_name(place.linker_name)
                             : place.function.empty()   ? symbol
                                                        : place.function;
    // As the compiler's function for the constructors of globals.
    if (name.starts_with("__"))
        return "";
    return name == "operator()" ? "{lambda}" : name;
}

}  // namespace

std::string as_utf8(std::string_view bytes) {
    std::string text;
    while (!bytes.empty()) {
        const std::size_t size = character_size(bytes);
        if (size != 0)
            text += bytes.substr(0, size);
        else
            text += in_hex("\\x%02llx", static_cast<unsigned char>(bytes[0]));
        bytes.remove_prefix(std::max<std::size_t>(size, 1));
    }
    return text;
}

std::string describe(const frame& place) {
    return place.file.substr(place.file.rfind('/') + 1) +
           (place.line != 0 ? ':' + std::to_string(place.line) : "") +
           (place.function.empty() ? "" : " in " + place.function);
}

void symbol_finder::add(const trace::module_event& loaded) {
    const std::string path(loaded.path.data(), strnlen(loaded.path.data(), loaded.path.size()));
    const std::string build_id(
        loaded.build_id.begin(),
        loaded.build_id.begin() +
            std::min<std::uint64_t>(loaded.build_id_size, loaded.build_id.size()));
    std::weak_ptr<loaded_file>& known = files_[{path, build_id}];
    std::shared_ptr<loaded_file> file = known.lock();
    if (!file) {
        known = file = std::make_shared<loaded_file>();
        file->path = path;
        file->build_id = build_id;
    }
    const auto [process, is_new] =
        processes_.try_emplace({loaded.header.image, loaded.header.process});
    processes_seen_ += is_new;
    if (program_.empty())
        program_ = as_utf8(path);
    // What lay there has been unloaded.
    std::erase_if(process->second.mappings, [&](const auto& each) {
        return each.first < loaded.end && loaded.start < each.second.end;
    });
    process->second.mappings[loaded.start] = {loaded.end, loaded.bias, std::move(file)};
    note_alive(loaded.header);
    if (processes_.size() > most_processes) {
        processes_.erase(std::ranges::min_element(
            processes_, {}, [](const auto& each) { return each.second.last_heard; }));
        std::erase_if(files_, [](const auto& each) { return each.second.expired(); });
    }
}

void symbol_finder::note_alive(const trace::event_header& process) {
    if (const auto found = processes_.find({process.image, process.process});
        found != processes_.end())
        found->second.last_heard = ++events_heard_;
    else if (processes_seen_ > most_processes)
        warnings_.insert("There were so many processes that some have no names for their code.");
}

const symbol_finder::mapping* symbol_finder::mapping_at(const trace::event_header& process,
                                                        std::uint64_t address) const {
    const auto found = processes_.find({process.image, process.process});
    if (found == processes_.end())
        return nullptr;
    auto after = found->second.mappings.upper_bound(address);
    return after != found->second.mappings.begin() && address < (--after)->second.end
               ? &after->second
               : nullptr;
}

detail::debug_info* symbol_finder::info_of(loaded_file& file) {
    if (std::exchange(file.was_opened, true))
        return file.info.get();
    file.info = peek_at(file.path).empty() ? nullptr : detail::debug_info::open_file(file.path);
    if (!file.info || file.info->build_id() != file.build_id) {
        warnings_.insert(as_utf8(file.path) +
                         " is gone or has changed since it ran, so its code has no names.");
        file.info.reset();
    }
    return file.info.get();
}

std::vector<frame> symbol_finder::users_frames(loaded_file& file, std::uint64_t offset) {
    if (detail::is_system_library(file.path))
        return {};
    detail::debug_info* info = info_of(file);
    const std::string symbol = info ? detail::plain_name(info->symbol_at(offset).name) : "";
    const auto lines = info ? info->frames_at(offset) : std::vector<detail::source_frame>{};
    std::vector<frame> found;
    for (const detail::source_frame& each : lines) {
        if (!detail::is_library_source(each.file)) {
            found.push_back(
                {as_utf8(function_of(each, symbol)),
                 as_utf8(detail::from_here(std::filesystem::path(each.file).lexically_normal())),
                 std::max(each.line, 0)});
        }
    }
    // Without lines, nothing else is left of a task's function that was inlined.
    const bool is_body = symbol.starts_with("baton::detail::task_frame");
    if (!lines.empty() || (detail::is_library_function(symbol) && !is_body))
        return found;
    const std::string name = as_utf8(file.path.substr(file.path.rfind('/') + 1));
    if (info)
        warnings_.insert("Some code in " + name + " has no line numbers. Build it with -g.");
    return {{is_body ? "{task}" : as_utf8(symbol), name + in_hex("+%#llx", offset), 0}};
}

const symbol_finder::code_place& symbol_finder::code_at(const trace::event_header& process,
                                                        std::uint64_t address) {
    static const code_place nowhere;
    const mapping* found = mapping_at(process, address);
    if (!found)
        return nowhere;
    const std::uint64_t offset = address - found->bias;
    const auto [entry, is_new] = found->file->code.try_emplace(offset);
    if (is_new)
        entry->second = {users_frames(*found->file, offset), offset};
    return entry->second;
}

std::optional<symbol_finder::variable> symbol_finder::variable_at(
    const trace::event_header& process, std::uint64_t address) {
    const mapping* found = mapping_at(process, address);
    if (!found)
        return std::nullopt;
    const auto [entry, is_new] = found->file->variables.try_emplace(address - found->bias);
    if (detail::debug_info* info = is_new ? info_of(*found->file) : nullptr) {
        if (const detail::symbol named = info->symbol_at(entry->first); !named.name.empty())
            entry->second = variable{as_utf8(detail::plain_name(named.name)), named.offset};
    }
    return entry->second;
}

}  // namespace baton::tool
