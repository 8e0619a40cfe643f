// Rows of text in aligned columns.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "report/text.h"
#include "report/units.h"

namespace baton::tool::report {

class columns {
public:
    // One letter for each column: it is aligned to the 'l'eft or to the 'r'ight.
    explicit columns(std::string_view sides) : sides_(sides), widths_(sides.size()) {}

    // The cells may hold any text.
    void add(std::vector<std::string> cells) {
        for (std::size_t at = 0; at < cells.size(); ++at) {
            cells[at] = visible(cells[at]);
            if (const std::size_t width = display_width(cells[at]); width <= widest)
                widths_[at] = std::max(widths_[at], width);
        }
        rows_.push_back(std::move(cells));
    }

    std::string text(std::size_t indent) const {
        std::string all;
        for (const std::vector<std::string>& cells : rows_) {
            std::string line(indent, ' ');
            for (std::size_t at = 0; at < cells.size(); ++at) {
                const std::size_t gap =
                    widths_[at] - std::min(widths_[at], display_width(cells[at]));
                const std::size_t before = sides_[at] == 'r' ? gap : 0;
                line.append(before, ' ').append(cells[at]).append(gap - before + 2, ' ');
            }
            all.append(line, 0, line.find_last_not_of(' ') + 1).push_back('\n');
        }
        return all;
    }

private:
    // A longer name pushes its own row out of line, and does not widen all the others.
    static constexpr std::size_t widest = 40;

    std::string sides_;
    std::vector<std::size_t> widths_;
    std::vector<std::vector<std::string>> rows_;
};

// Cuts a list to its first `top` rows, or to all if that is 0. Returns a line that says so, if any
// were cut.
template <class Row>
std::string cut_to_top(std::vector<Row>& rows, std::size_t top, const std::string& noun,
                       std::size_t indent = 2) {
    if (top == 0 || rows.size() <= top)
        return "";
    const auto cut = static_cast<double>(rows.size() - top);
    rows.resize(top);
    return std::string(indent, ' ') + "... and " + counted(cut, "more " + noun) + "\n";
}

}  // namespace baton::tool::report
