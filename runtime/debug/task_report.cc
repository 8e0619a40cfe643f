#include "debug/task_report.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <unordered_map>

#include "base/wait_names.h"
#include "debug/places.h"

namespace baton::detail {
namespace {

using view_list = std::vector<const strand_view*>;

// A name may hold anything, but must not pass for a part of the report.
std::string quoted_name(const strand_view& view) {
    std::string text = "\"";
    for (const char* letter = view.name.data(); *letter; ++letter) {
        const auto code = static_cast<unsigned char>(*letter);
        text += code < ' ' || code == 0x7f || code == '"' || code == '\\'
                    ? message("\\x%02x", code).c_str()
                    : std::string(1, *letter);
    }
    return text + '"';
}

std::string who(const strand_view& view) {
    const std::string number = std::to_string(view.number);
    return (view.is_task ? "task " : "plain thread ") + number +
           (view.name[0] ? " " + quoted_name(view) : "");
}

const char* state_of(activity doing) {
    switch (doing) {
    case activity::unstarted:
        return "has not started";
    case activity::ready:
        return "is ready";
    case activity::preempted:
        return "is preempted";
    default:
        return "is running, or in a system call";
    }
}

// Without the object.
std::string what_of(const strand_view& view) {
    std::string members;
    for (const char* member : view.details.members)
        members += member ? (members.empty() ? "" : " or ") + std::string(member) : "";
    if (view.doing != activity::blocked)
        return state_of(view.doing);
    if (view.details.awaits_end)
        return "waits for the end of a task";
    if (view.details.action)
        return view.details.action + members;
    switch (view.kind) {
    case wait_kind::park:
        return "is parked";
    case wait_kind::sleep:
        return "sleeps";
    case wait_kind::io:
        return "waits for I/O";
    default:
        return std::string("waits for ") + name_of(view.kind);
    }
}

class task_listing {
public:
    explicit task_listing(const std::vector<strand_view>& views) : views_(views) {
        for (const strand_view& view : views)
            by_record_[view.record] = &view;
    }

    std::string write() {
        for (const view_list& cycle : find_cycles())
            write_cycle(cycle);
        const bool had_cycle = !text_.empty();
        std::vector<view_list> groups = group_the_rest();
        if (had_cycle && !groups.empty())
            text_ += "\n\nthe others:";
        for (const view_list& group : groups)
            write_group(group);
        return std::move(text_);
    }

private:
    const strand_view* holder_for(const strand_view& view) const {
        const auto found = by_record_.find(view.details.holder);
        return found != by_record_.end() ? found->second : nullptr;
    }

    // Each strand waits for at most one other, so a walk from each finds every cycle once.
    std::vector<view_list> find_cycles() const {
        constexpr std::size_t most_shown = 3;
        std::vector<view_list> cycles;
        std::unordered_map<const strand_view*, const strand_view*> first_reached_from;
        for (const strand_view& start : views_) {
            const strand_view* at = &start;
            const bool is_new = !first_reached_from.contains(at);
            while (at && first_reached_from.emplace(at, &start).second)
                at = holder_for(*at);
            if (!is_new || !at || first_reached_from[at] != &start || cycles.size() == most_shown)
                continue;
            view_list& cycle = cycles.emplace_back(1, at);
            while (holder_for(*cycle.back()) != at)
                cycle.push_back(holder_for(*cycle.back()));
        }
        return cycles;
    }

    void write_cycle(const view_list& cycle) {
        constexpr std::size_t most_shown = 6;
        text_ += "\n\na cycle, in which each waits for the next and the last for the first:";
        for (std::size_t place = 0; place < std::min(cycle.size(), most_shown); ++place)
            write_one(*cycle[place]);
        if (cycle.size() > most_shown)
            text_ += "\n  and " + std::to_string(cycle.size() - most_shown) + " more";
        in_cycles_.insert(cycle.begin(), cycle.end());
    }

    const std::string& where(const strand_view& view) {
        const auto [entry, is_new] = places_of_traces_.try_emplace(view.trace);
        if (is_new)
            entry->second = places_.describe(view.trace, "    ");
        return entry->second;
    }

    std::string spawn_site(const strand_view& view) {
        if (!view.site.file || (view.name[0] && !where(view).empty()))
            return "";
        return message("\n    spawned at %s:%d", view.site.file, view.site.line).c_str();
    }

    std::vector<view_list> group_the_rest() {
        std::vector<view_list> groups;
        std::map<std::tuple<bool, std::string, std::string>, std::size_t> known;
        for (const strand_view& view : views_) {
            if (in_cycles_.contains(&view) || (!view.is_task && view.doing != activity::blocked))
                continue;
            const auto [entry, is_new] = known.try_emplace(
                {view.is_task, what_of(view), where(view) + spawn_site(view)}, groups.size());
            (is_new ? groups.emplace_back() : groups[entry->second]).push_back(&view);
        }
        return groups;
    }

    std::string wait_in_full(const strand_view& view) {
        const strand_view* holder = holder_for(view);
        if (view.details.awaits_end && holder)
            return "waits for the end of " + who(*holder);
        std::string text = what_of(view);
        if (view.object && view.kind != wait_kind::io)
            text += (view.details.action ? " of " : " ") + places_.describe_object(view.object);
        if (holder)
            return text + ", held by " + (holder == &view ? "itself" : who(*holder));
        const bool has_ended = is_record(view.details.holder);
        return has_ended ? text + ", held by a task or thread that has ended" : text;
    }

    void write_one(const strand_view& view) {
        text_ += "\n  " + who(view) + " " + wait_in_full(view) + where(view) + spawn_site(view);
    }

    void write_group(const view_list& group) {
        constexpr std::size_t most_listed = 3;
        const strand_view& first = *group.front();
        if (group.size() <= most_listed) {
            for (const strand_view* view : group)
                write_one(*view);
            return;
        }
        std::set<const void*> objects;
        for (const strand_view* view : group)
            objects.insert(view->object);
        text_ += "\n  " + std::to_string(group.size()) +
                 (first.is_task ? " tasks (" : " plain threads (");
        for (std::size_t place = 0; place < most_listed; ++place) {
            text_ += std::to_string(group[place]->number) +
                     (group[place]->name[0] ? " " + quoted_name(*group[place]) : "") + ", ";
        }
        text_ += objects.size() == 1 ? "...): each " + wait_in_full(first)
                                     : "...): each " + what_of(first) + ", of " +
                                           std::to_string(objects.size()) + " different ones";
        text_ += where(first) + spawn_site(first);
    }

    const std::vector<strand_view>& views_;
    std::unordered_map<const strand*, const strand_view*> by_record_;
    std::set<const strand_view*> in_cycles_;
    place_finder places_;
    std::map<backtrace, std::string> places_of_traces_;
    std::string text_;
};

}  // namespace

std::string describe_tasks(const std::vector<strand_view>& views) {
    return task_listing(views).write();
}

}  // namespace baton::detail
