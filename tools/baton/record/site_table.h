// Decides which row of the report a wait belongs to.
//
// Objects that have one origin, such as the line that made them, form a family. While few of a
// family are waited for, each has a row. Beyond that they share one, so that a million accounts'
// locks are one entry and take bounded memory.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "profile/profile.h"

namespace baton::tool {

struct family_key {
    wait_role role = wait_role::lock;
    std::string name;
    // Empty for a lock, whose holders do not say what kind it is.
    std::string kind{};
    // Tells apart those that are made on one line.
    std::uint64_t code = 0;

    // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 sees a zero in the generated body.
    auto operator<=>(const family_key&) const = default;
};

struct family_member {
    enum class told_by { nothing, offset, number };

    // Its process and its address, or else its offset in a variable.
    std::pair<std::uint64_t, std::uint64_t> identity{};
    told_by shown = told_by::nothing;
};

class site_table {
public:
    // A row's number stays valid, though it may come to mean a row that several share.
    std::size_t row_of(const family_key& key, const family_member& member);
    wait_site& at(std::size_t row);

    // Appends the rows that have waits, and returns the place of each number among them.
    std::vector<std::optional<std::size_t>> copy_to(std::vector<wait_site>& sites) const;

    // Adds to a tally, unless the map is full and it is new: then to that of `others`.
    template <class Key>
    static void add_to(std::map<Key, tally>& all, const Key& key, const Key& others, tally more) {
        constexpr std::size_t most = 256;
        all[all.size() < most || all.contains(key) ? key : others].add(more);
    }

    static inline const std::string other_tasks = "(other tasks)";
    // The empty stack.
    static constexpr std::size_t other_stacks = 0;

private:
    struct family {
        family_member::told_by shown = family_member::told_by::nothing;
        std::map<std::pair<std::uint64_t, std::uint64_t>, std::size_t> rows;
        std::optional<std::size_t> shared_row;
    };

    std::size_t new_row();
    void merge(family& crowd);

    std::map<family_key, family> families_;
    std::deque<wait_site> rows_;
    // Each row's own number, or that of the row that it was merged into.
    std::vector<std::size_t> merged_into_;
};

}  // namespace baton::tool
