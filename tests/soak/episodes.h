#pragma once

#include <cstdint>
#include <random>

namespace soak {

using random = std::mt19937_64;

// A few parties do some thousand operations of a kind that the seed chooses. A wrong count ends the
// process, with the seed.
void play_episode(std::uint64_t seed);

}  // namespace soak
