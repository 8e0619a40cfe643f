// Keeps a bounded number of slices. When it is full the shorter half goes.
#pragma once

#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "profile/profile.h"
#include "trace/event.h"

namespace baton::tool {

class timeline_store {
public:
    void add(const detail::trace::event& ended, const std::string& task,
             std::optional<std::size_t> row);

    // `places` gives each row's place in the profile's sites.
    void copy_to(profile& whole, std::uint64_t origin,
                 const std::vector<std::optional<std::size_t>>& places) const;

private:
    // A record that a task has left is soon another's. With the same name, they share a track.
    using track_key = std::tuple<std::uint32_t, std::string, std::uint64_t>;
    // The value is how many slices it has.
    using track_map = std::map<track_key, std::size_t>;

    struct kept_slice {
        track_map::iterator track;
        std::uint64_t start;
        std::uint64_t length;
        std::optional<std::size_t> row;
    };

    void drop_shorter_half();

    track_map tracks_;
    std::vector<kept_slice> slices_;
    std::uint64_t shortest_ = 0;
    std::uint64_t left_out_ = 0;
};

}  // namespace baton::tool
