#include "debug/debug_info.h"

std::unique_ptr<baton::detail::debug_info> baton::detail::debug_info::open() {
    return nullptr;
}
