#include <baton/ucpp/uPRNG.h>

#include "ucpp/program.h"
#include "ucpp/task.h"

namespace baton::detail::ucpp {
namespace {

// Until a program sets it, this is the main task's, so that one that prints it can repeat a run.
atomic<std::size_t> common_seed;
atomic<bool> seed_was_set;
atomic<std::size_t> seeds_drawn;
atomic<std::size_t> tasks_seeded;

std::size_t seed_for_new_task() {
    // Acquire: pairs with the release in set_program_seed().
    if (seed_was_set.load(acquire))
        return common_seed.load(relaxed);
    // Only the first task pays for a look at the clock.
    const std::size_t number = tasks_seeded.fetch_add(1, relaxed);
    if (number == 0)
        common_seed.store(uBaton::fresh_seed(), relaxed);
    return common_seed.load(relaxed) + number;
}

}  // namespace
}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;
using baton::detail::relaxed;

// The count tells apart two calls within one tick of a coarse clock.
std::size_t uBaton::fresh_seed() {
    return uRdtsc() + ucpp::seeds_drawn.fetch_add(1, relaxed);
}

uBaton::task_random::task_random() {
    seed(ucpp::seed_for_new_task());
}

void uBaton::set_program_seed(std::size_t seed) {
    uThisTask().uPrng_.seed(seed);
    ucpp::common_seed.store(seed, relaxed);
    ucpp::seed_was_set.store(true, baton::detail::release);
}

std::size_t uBaton::program_seed() {
    return ucpp::common_seed.load(relaxed);
}

void uBaton::reject_empty_range() {
    ucpp::fail(
        "%s asked for a random number from an empty range\n"
        "  prng(u) needs u > 0, and prng(l, u) needs l <= u",
        ucpp::describe_caller().c_str());
}
