// Code that runs with landing pads enforced and return addresses signed.
#pragma once

#include <cstddef>
#include <cstdint>

namespace guarded {

// Two sides switch and jump back and forth. In each round each throws, through a destructor that
// switches too. Returns how many exceptions were caught.
int switch_and_throw(int rounds);

// Calls past a function's landing pad.
void miss_a_landing_pad();

// The return address as a context holds it. It is the same call each time, `depth` units down the
// stack.
std::uint64_t saved_return_address(std::size_t depth);

}  // namespace guarded
