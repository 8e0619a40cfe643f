#include "report/units.h"

#include <charconv>
#include <cmath>
#include <limits>

namespace baton::tool::report {
namespace {

std::string with_decimals(double number, int decimals) {
    char text[std::numeric_limits<double>::max_exponent10 + 8];
    return {
        text,
        std::to_chars(text, text + sizeof text, number, std::chars_format::fixed, decimals).ptr};
}

}  // namespace

std::string whole_text(double number) {
    return with_decimals(std::round(number), 0);
}

std::string count_text(double count) {
    std::string digits = whole_text(count);
    for (std::size_t end = digits.size(); end > 3; end -= 3)
        digits.insert(end - 3, 1, ',');
    return digits;
}

std::string counted(double count, std::string_view noun) {
    return count_text(count).append(" ").append(noun).append(std::round(count) == 1 ? "" : "s");
}

std::string time_text(double nanoseconds) {
    // The limits are where rounding would add a digit.
    if (nanoseconds < 999.5)
        return whole_text(nanoseconds) + " ns";
    double amount = nanoseconds;
    for (const char* unit : {" us", " ms", " s"}) {
        amount /= 1000;
        if (amount < 999.5)
            return with_decimals(amount, amount < 9.995 ? 2 : amount < 99.95 ? 1 : 0) + unit;
    }
    return count_text(amount) + " s";
}

std::string share_text(double part, double whole) {
    if (part <= 0 || whole <= 0)
        return "0%";
    if (part >= whole)
        return "100%";
    const double percent = part / whole * 100;
    return percent < 1 ? "<1%" : percent > 99 ? ">99%" : whole_text(percent) + "%";
}

}  // namespace baton::tool::report
