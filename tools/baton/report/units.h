// Numbers as people read them. None may be negative.
#pragma once

#include <string>
#include <string_view>

namespace baton::tool::report {

// As "12345". A double's range is wider than any integer's.
std::string whole_text(double number);
// As "12,345".
std::string count_text(double count);
// As "1 lock" or "12 locks".
std::string counted(double count, std::string_view noun);
// As "1.23 ms".
std::string time_text(double nanoseconds);
// As "12%". Only none is "0%", and only all is "100%".
std::string share_text(double part, double whole);

}  // namespace baton::tool::report
