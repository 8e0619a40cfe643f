// Puts names and lines to the addresses of recorded processes, from the files that they had loaded.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "debug/debug_info.h"
#include "profile/profile.h"
#include "trace/event.h"

namespace baton::tool {

namespace trace = detail::trace;

// The same text, with each byte that is not part of valid UTF-8 written as \xNN.
std::string as_utf8(std::string_view bytes);

template <std::size_t Size>
std::string text_in(const std::array<char, Size>& field) {
    const std::string_view whole(field.data(), Size);
    return as_utf8(whole.substr(0, whole.find('\0')));
}

// As "bank.cc:12 in account::account".
std::string describe(const frame& place);

class symbol_finder {
public:
    struct code_place {
        // The user's own, innermost first: one address can lie in several inlined calls.
        std::vector<frame> frames;
        // In its file, so the same in every process.
        std::uint64_t offset = 0;
    };

    struct variable {
        std::string name;
        std::uint64_t offset = 0;
    };

    void add(const trace::module_event& loaded);
    // Those that have been silent longest are forgotten first.
    void note_alive(const trace::event_header& process);

    const code_place& code_at(const trace::event_header& process, std::uint64_t address);
    std::optional<variable> variable_at(const trace::event_header& process, std::uint64_t address);

    std::uint64_t processes() const noexcept { return processes_seen_; }
    // Of the first process.
    const std::string& program() const noexcept { return program_; }
    const std::set<std::string>& warnings() const noexcept { return warnings_; }

private:
    struct loaded_file {
        std::string path;
        std::string build_id;
        bool was_opened = false;
        std::unique_ptr<detail::debug_info> info;
        std::map<std::uint64_t, code_place> code;
        std::map<std::uint64_t, std::optional<variable>> variables;
    };

    struct mapping {
        std::uint64_t end = 0;
        std::uint64_t bias = 0;
        std::shared_ptr<loaded_file> file;
    };

    const mapping* mapping_at(const trace::event_header& process, std::uint64_t address) const;
    detail::debug_info* info_of(loaded_file& file);
    std::vector<frame> users_frames(loaded_file& file, std::uint64_t offset);

    struct address_space {
        // By start.
        std::map<std::uint64_t, mapping> mappings;
        std::uint64_t last_heard = 0;
    };

    // By image and process.
    std::map<std::pair<std::uint64_t, std::uint32_t>, address_space> processes_;
    std::uint64_t events_heard_ = 0;
    std::map<std::pair<std::string, std::string>, std::weak_ptr<loaded_file>> files_;
    std::uint64_t processes_seen_ = 0;
    std::string program_;
    std::set<std::string> warnings_;
};

}  // namespace baton::tool
