#include <cstdio>

#include "migration.h"

int main() {
    const migration::faults found =
        baton::run({.workers = 2, .time_slice = std::chrono::seconds(0)},
                   [] { return migration::measure(200); });
    std::printf("moves %d, wrong worker %d, wrong task %d, lost errno %d, stale errno %d\n",
                found.moves, found.wrong_worker, found.wrong_task, found.lost_errno,
                found.stale_errno);
    const int wrong = found.wrong_worker + found.wrong_task + found.lost_errno + found.stale_errno;
    return found.moves > 50 && wrong == 0 ? 0 : 1;
}
