// The barriers that are compared. One operation is a round, in which every party arrives once.
#include <baton/barrier.h>
#include <baton/spin_barrier.h>
#include <pthread.h>

#include <atomic>
#include <system_error>
#include <vector>

#include "command_line.h"

namespace {

using perf::count;

class posix_barrier {
public:
    explicit posix_barrier(std::ptrdiff_t parties) {
        if (const int error = pthread_barrier_init(&barrier_, nullptr, parties))
            throw std::system_error(error, std::generic_category(), "cannot make a barrier");
    }
    ~posix_barrier() { pthread_barrier_destroy(&barrier_); }
    void arrive_and_wait() { pthread_barrier_wait(&barrier_); }

private:
    pthread_barrier_t barrier_{};
};

template <class Barrier>
void meet(Barrier& barrier, count party) {
    if constexpr (requires { barrier.arrive_and_wait(); })
        barrier.arrive_and_wait();
    else
        barrier.arrive_and_wait(static_cast<std::ptrdiff_t>(party));
}

struct alignas(perf::apart) round_number {
    std::atomic<count> value{0};
};

template <class Barrier>
void measure(const perf::plan& chosen) {
    constexpr auto relaxed = std::memory_order_relaxed;
    alignas(perf::apart) Barrier barrier(static_cast<std::ptrdiff_t>(chosen.members));
    perf::crew crew(chosen);
    std::vector<round_number> reached(chosen.members);
    // All must stop after the same round, so party 0 names it before it arrives.
    round_number last;

    const perf::crew::measurement result = crew.run([&](count party) {
        const round_number& neighbour = reached[(party + 1) % chosen.members];
        count round = 0;
        do {
            reached[party].value.store(++round, relaxed);
            if (party == 0 && crew.now() == perf::crew::stage::over)
                last.value.store(round, relaxed);
            meet(barrier, party);
            if (const count seen = neighbour.value.load(relaxed); seen < round)
                perf::check("the round that a neighbour has reached", seen, round);
            if (party == 0)
                crew.set_tally(party, round);
        } while (last.value.load(relaxed) != round);
    });
    perf::print_result(result.total, result.elapsed);
}

constexpr perf::subject subjects[] = {
    {"barrier", measure<baton::barrier>},
    {"sense_barrier", measure<baton::sense_barrier>},
    {"flag_barrier", measure<baton::flag_barrier>},
    {"tree_barrier", measure<baton::tree_barrier>},
    {"pthread_barrier_t", measure<posix_barrier>},
};

}  // namespace

int main(int argc, char** argv) {
    return perf::run_command_line(argc, argv, subjects);
}
