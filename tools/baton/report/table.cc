// The report for a terminal. Every name goes through `columns` or visible().
#include "report/columns.h"
#include "report/reports.h"
#include "report/summary.h"

namespace baton::tool {
namespace report {
namespace {

class table_writer {
public:
    table_writer(const profile& recorded, std::size_t top)
        : recorded_(recorded), top_(top), top_details_(std::min(top, most_details)) {}

    std::string text() && {
        line("Profile of " + command_text(recorded_));
        line("  " + ending_text(recorded_));
        locks();
        others(wait_role::event, "Waiting for events", "event");
        others(wait_role::ready, "Ready but not running", "task");
        if (recorded_.kernel) {
            cpu(*recorded_.kernel);
            futexes(*recorded_.kernel);
        }
        line("");
        for (const std::string& note : coverage_notes(recorded_))
            line(note);
        for (const std::string& warning : recorded_.warnings)
            line("Warning: " + warning);
        return std::move(text_);
    }

private:
    using cells = std::vector<std::string>;
    using stack_tallies = std::map<std::size_t, tally>;

    static constexpr std::size_t most_details = 3;
    static constexpr std::size_t most_frames = 4;

    void line(std::string_view text) { text_.append(visible(text)).push_back('\n'); }

    void heading(const std::string& title) {
        line("");
        line(title);
    }

    std::string total_text(wait_role role) const {
        return estimate_mark(is_estimated(recorded_, role)) +
               time_text(total_wait(recorded_, role));
    }

    static cells figures(const wait_site& site) {
        const std::string mark = estimate_mark(is_estimated(site));
        return {mark + time_text(site.waits.time), mark + count_text(site.waits.count),
                time_text(wait_quantile(site, 0.5)), time_text(wait_quantile(site, 0.99)),
                time_text(site.longest)};
    }

    void locks() {
        std::vector<const wait_site*> sites = ranked(recorded_, wait_role::lock);
        if (sites.empty()) {
            heading("Lock contention: none. No wait for a lock was recorded.");
            return;
        }
        heading("Lock contention: " + total_text(wait_role::lock) + " of waiting for " +
                counted(static_cast<double>(sites.size()), "lock"));
        const std::string rest = cut_to_top(sites, top_, "lock");
        columns table("rrrrrrrll");
        table.add({"#", "total", "contended", "median", "p99", "longest", "spin", "kind", "lock"});
        for (std::size_t at = 0; at < sites.size(); ++at) {
            const wait_site& site = *sites[at];
            cells row = figures(site);
            row.insert(row.begin(), std::to_string(at + 1));
            row.push_back(share_text(spin_time(site), site.waits.time));
            row.push_back(site.kind);
            row.push_back(site.name);
            table.add(std::move(row));
        }
        text_ += table.text(2) + rest;
        const double all_locks = total_wait(recorded_, wait_role::lock);
        for (std::size_t at = 0; at < sites.size(); ++at)
            lock_details(at + 1, *sites[at], all_locks);
    }

    void lock_details(std::size_t rank, const wait_site& site, double all_locks) {
        const std::string mark = estimate_mark(is_estimated(site));
        heading("#" + std::to_string(rank) + " " + site_label(site) + ": " +
                share_text(site.waits.time, all_locks) + " of all waiting for locks");
        if (!site.made_at.empty())
            line("  Made at " + site.made_at);
        if (site.objects > 1)
            line("  Stands for at least " + counted(static_cast<double>(site.objects), "object"));
        const auto part = [&](double time) { return (time > 0 ? mark : "") + time_text(time); };
        std::string split = "  Spun " + part(spin_time(site)) + ", parked " + part(site.parked);
        if (site.woken > 0)
            split += " (" + part(site.woken) + " of it already woken)";
        line(split + "; " + (site.cross_node_hand_overs > 0 ? mark : "") +
             counted(site.cross_node_hand_overs, "cross-node hand-over"));

        if (!site.tasks.empty()) {
            line("  Waiting tasks");
            auto tasks = by_time(site.tasks);
            const std::string rest = cut_to_top(tasks, top_details_, "task", 4);
            columns table("rrl");
            for (const auto& [name, waits] : tasks)
                table.add(share_row(mark, waits.time, site.waits.time, name));
            text_ += table.text(4) + rest;
        }
        if (!site.waiters.empty()) {
            line("  Waiters, where they waited");
            stacks(site.waiters, site.waits.time, mark);
        }
        line(site.holders.empty() ? "  Holders: none recorded"
                                  : "  Holders that caused the wait, where they released the lock");
        stacks(site.holders, total_time(site.holders), mark);
    }

    // The widths keep the lists of one lock in line with each other.
    static cells share_row(const std::string& mark, double time, double whole,
                           const std::string& what) {
        const auto widened = [](const std::string& text, std::size_t width) {
            return std::string(width - std::min(width, text.size()), ' ') + text;
        };
        return {widened(mark + time_text(time), 8), widened(share_text(time, whole), 4), what};
    }

    // Stacks that differ only in frames that are not shown would look like one stack twice.
    std::vector<std::pair<stack, double>> innermost(const stack_tallies& tallies,
                                                    std::size_t depth) const {
        std::map<stack, double> merged;
        for (const auto& [place, waits] : tallies) {
            stack frames = recorded_.stacks[place];
            frames.resize(std::min(frames.size(), depth));
            merged[frames] += waits.time;
        }
        return by_time(merged);
    }

    void stacks(const stack_tallies& tallies, double whole, const std::string& mark) {
        auto rows = innermost(tallies, most_frames);
        const std::string rest = cut_to_top(rows, top_details_, "stack", 4);
        columns table("rrl");
        for (const auto& [frames, time] : rows) {
            table.add(
                share_row(mark, time, whole, frames.empty() ? "(no stack)" : spelled(frames[0])));
            for (std::size_t depth = 1; depth < frames.size(); ++depth)
                table.add({"", "", "  from " + spelled(frames[depth])});
        }
        text_ += table.text(4) + rest;
    }

    std::string spelled(std::size_t place) const { return frame_text(recorded_.frames[place]); }

    void others(wait_role role, const std::string& title, const std::string& noun) {
        std::vector<const wait_site*> sites = ranked(recorded_, role);
        heading(title + ": " + (sites.empty() ? "none" : total_text(role)));
        if (sites.empty())
            return;
        const std::string rest = cut_to_top(sites, top_, noun);
        columns table("rrrrrl");
        table.add({"total", "waits", "median", "p99", "longest", noun});
        for (const wait_site* site : sites) {
            cells row = figures(*site);
            row.push_back(site_label(*site));
            table.add(std::move(row));
            const auto places = innermost(site->waiters, 1);
            if (role == wait_role::event && !places.empty() && !places[0].first.empty())
                table.add({"", "", "", "", "", "  at " + spelled(places[0].first[0])});
        }
        text_ += table.text(2) + rest;
    }

    void cpu(const kernel_view& kernel) {
        double total = 0;
        for (const auto& [name, use] : kernel.cpu)
            total += use.time;
        heading("CPU time by task: " + (kernel.cpu.empty() ? "no samples" : time_text(total)));
        auto tasks = by_time(kernel.cpu);
        const std::string rest = cut_to_top(tasks, top_, "task");
        columns table("rrl");
        for (const auto& [name, use] : tasks) {
            table.add(share_row("", use.time, total, name));
            auto functions = by_time(use.functions);
            std::string more = cut_to_top(functions, top_details_, "function");
            for (const auto& [function, time] : functions) {
                const cells parts = share_row("", time, use.time, function);
                table.add({"", "", parts[0] + "  " + parts[1] + "  " + function});
            }
            if (!more.empty())
                table.add({"", "", more.substr(0, more.size() - 1)});
        }
        text_ += table.text(2) + rest;
    }

    void futexes(const kernel_view& kernel) {
        std::vector<const futex_wait*> waits = ranked(kernel.futex_waits);
        double total = 0;
        for (const futex_wait* wait : waits)
            total += wait->waits.time;
        heading("Kernel futex waits: " + (waits.empty() ? "none" : time_text(total)));
        if (waits.empty())
            return;
        const std::string rest = cut_to_top(waits, top_, "row");
        columns table("rrll");
        table.add({"total", "waits", "task", "futex"});
        for (const futex_wait* wait : waits) {
            table.add({time_text(wait->waits.time), count_text(wait->waits.count), wait->task,
                       wait->word});
        }
        text_ += table.text(2) + rest;
    }

    const profile& recorded_;
    const std::size_t top_;
    const std::size_t top_details_;
    std::string text_;
};

}  // namespace
}  // namespace report

std::string to_table(const profile& recorded, std::size_t top) {
    return report::table_writer(recorded, top).text();
}

}  // namespace baton::tool
