// GCC takes a comment before a `case` as leave to fall through. The preprocessor removes it, so it
// is looked up in the source and put back.
#pragma once

#include <set>
#include <string_view>
#include <unordered_map>

#include "tokens.h"

namespace baton::compiler {

class fall_through_comments {
public:
    bool has_one_between(const position& from, const position& to);

private:
    // The lines that have one, for each file that has been read.
    std::unordered_map<std::string_view, std::set<unsigned>> files_;
};

}  // namespace baton::compiler
