#include "debug/debug_info.h"

std::unique_ptr<baton::detail::debug_info> baton::detail::debug_info::open() {
    return nullptr;
}

std::unique_ptr<baton::detail::debug_info> baton::detail::debug_info::open_file(
    const std::string& /*path*/) {
    return nullptr;
}
