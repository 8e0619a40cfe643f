// Folded stacks: "root;site;outermost;innermost nanoseconds" on each line.
#include "report/reports.h"
#include "report/summary.h"
#include "report/text.h"
#include "report/units.h"

namespace baton::tool {
namespace report {
namespace {

std::string folded_label(const std::string& name) {
    std::string label;
    for (const char letter : visible(name))
        label += letter == ';' ? std::string("\\x3b") : std::string(1, letter);
    // Flame graph tools take a number at the end of a stack, as in "worker 3", for a second count.
    const std::size_t last = label.find_last_not_of("0123456789.");
    if (last != std::string::npos && label[last] == ' ')
        label[last] = '_';
    return label.empty() ? "(unnamed)" : label;
}

}  // namespace
}  // namespace report

std::string to_folded(const profile& recorded) {
    using namespace report;
    std::map<std::string, double> lines;
    const auto fold = [&](const std::string& root, const std::map<std::size_t, tally>& stacks) {
        for (const auto& [place, waits] : stacks) {
            std::string path = root;
            const stack& frames = recorded.stacks[place];
            for (std::size_t depth = frames.size(); depth-- > 0;)
                path.append(";").append(folded_label(frame_text(recorded.frames[frames[depth]])));
            lines[path] += waits.time;
        }
    };
    for (const wait_site& site : recorded.sites) {
        const std::string label = folded_label(site_label(site));
        const bool is_lock = site.role == wait_role::lock;
        const std::string root = (is_lock                         ? "lock waiters;"
                                  : site.role == wait_role::event ? "events;"
                                                                  : "ready;") +
                                 label;
        fold(root, site.waiters);
        // Waits without a stack still count, so that a site is as wide as the table says.
        lines[root] += std::max(site.waits.time - total_time(site.waiters), 0.0);
        if (is_lock)
            fold("lock holders;" + label, site.holders);
    }
    std::string text;
    for (const auto& [path, time] : lines) {
        if (time >= 0.5)
            text.append(path).append(" ").append(whole_text(time)).push_back('\n');
    }
    return text;
}

}  // namespace baton::tool
