// Puts addresses in the user's terms. It allocates, and needs more stack than a task may have.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "debug/backtrace.h"
#include "debug/debug_info.h"

namespace baton::detail {

class place_finder {
public:
    place_finder();

    // The innermost few frames that are the user's own, each on a new line that starts with
    // `indent`: "at depot.cc:41 in Courier::main", then "from ...".
    std::string describe(const backtrace& trace, std::string_view indent);

    // As `"doors" (0x4c10)`, `0x4c28 in "depot"`, or only the address.
    std::string describe_object(const void* object);

    // The function of Baton's that the user's code has called, and that call's place. Either is
    // empty if it is not known.
    std::pair<std::string, std::string> call_into_baton(const backtrace& trace);

private:
    struct place {
        // What is known of it, from best to worst.
        enum class kind { users_line, users_function, only_an_address, not_users } is;
        std::string text;
    };

    const std::vector<place>& places_at(std::uintptr_t address);

    std::unique_ptr<debug_info> info_;
    std::map<std::uintptr_t, std::vector<place>> known_;
};

}  // namespace baton::detail
