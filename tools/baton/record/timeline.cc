#include "record/timeline.h"

#include <algorithm>

namespace baton::tool {

void timeline_store::add(const detail::trace::event& ended, const std::string& task,
                         std::optional<std::size_t> row) {
    constexpr std::size_t most_slices = 50'000;
    if (ended.length < shortest_) {
        ++left_out_;
        return;
    }
    const auto track = tracks_.try_emplace({ended.header.process, task, ended.strand}).first;
    ++track->second;
    slices_.push_back({track, ended.end - ended.length, ended.length, row});
    if (slices_.size() == most_slices)
        drop_shorter_half();
}

void timeline_store::drop_shorter_half() {
    const auto middle = slices_.begin() + std::ssize(slices_) / 2;
    std::ranges::nth_element(slices_, middle, std::greater(), &kept_slice::length);
    shortest_ = middle->length;
    for (auto each = middle; each != slices_.end(); ++each, ++left_out_) {
        if (--each->track->second == 0)
            tracks_.erase(each->track);
    }
    slices_.erase(middle, slices_.end());
}

void timeline_store::copy_to(profile& whole, std::uint64_t origin,
                             const std::vector<std::optional<std::size_t>>& places) const {
    std::map<const track_key*, std::size_t> numbers;
    for (const auto& [key, count] : tracks_) {
        numbers[&key] = whole.tracks.size();
        whole.tracks.push_back({std::get<0>(key), std::get<1>(key)});
    }
    for (const kept_slice& each : slices_) {
        whole.timeline.push_back({numbers[&each.track->first],
                                  each.start - std::min(each.start, origin), each.length,
                                  each.row ? places[*each.row] : std::nullopt});
    }
    whole.slices_left_out = left_out_;
}

}  // namespace baton::tool
