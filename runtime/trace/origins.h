// Where each primitive was made, and what the program calls it.
//
// The table has a fixed size, and keeps an address for good: making another object there only
// replaces what is known. So no destructor has to tell it anything.
#pragma once

#include "trace/event.h"

namespace baton::detail::trace {

void open_origins() noexcept;

// Fills in the name and the maker of the event's object, if they are known.
void add_origin(event& about) noexcept;

}  // namespace baton::detail::trace
