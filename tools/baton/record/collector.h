// Sums events up into a profile, in bounded memory. They may come from a damaged file.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>

#include "profile/profile.h"
#include "record/site_table.h"
#include "record/symbols.h"
#include "record/timeline.h"

namespace baton::tool {

class collector {
public:
    collector();

    // Returns false, and counts it as dropped, if it makes no sense.
    bool add(const trace::event& received);

    // Without the ending. The command is only the program, and it lasts until the last event.
    profile so_far() const;

    // When the first process began to record.
    std::uint64_t origin() const noexcept { return origin_; }
    symbol_finder& symbols() noexcept { return symbols_; }

private:
    using object_identity = std::pair<std::uint64_t, std::uint64_t>;

    struct known_object {
        family_key family;
        family_member member;
    };

    void add_wait(const trace::event& wait);
    void add_blame(const trace::event& release);
    void count_wait(std::size_t row, const trace::event& wait, const std::string& task);

    const symbol_finder::code_place* maker_of(const trace::event& about);
    std::optional<known_object> identify(const trace::event& about, wait_role role);
    std::size_t row_of_unknown(const trace::event& wait, wait_role role, std::size_t calls);
    std::size_t stack_of(const trace::event& about);

    symbol_finder symbols_;
    site_table sites_;
    timeline_store timeline_;
    std::map<frame, std::size_t> frame_numbers_;
    std::map<stack, std::size_t> stack_numbers_;
    std::vector<frame> frames_;
    std::vector<stack> stacks_;

    // A lock of unknown origin is named after its first waiter, which comes after its first holder.
    struct unknown_lock {
        std::optional<std::size_t> row;
        std::map<std::size_t, tally> early_holders;
    };
    std::map<object_identity, unknown_lock> unknown_locks_;

    std::uint64_t origin_ = UINT64_MAX;
    std::uint64_t last_end_ = 0;
    std::uint64_t recorded_ = 0;
    std::uint64_t senseless_ = 0;
    bool saw_other_version_ = false;
};

}  // namespace baton::tool
