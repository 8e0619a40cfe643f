// A worker submits so often that tasks cannot be sure to fill its ring. This drives one directly.
#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <deque>
#include <numeric>
#include <vector>

#include "io/engine.h"
#include "sched/section.h"

namespace baton::detail {
namespace {

TEST(Ring, RequestsThatOverfillBothQueuesAreEachDoneOnce) {
    const std::unique_ptr<engine> ring = make_uring_engine();
    if (!ring)
        GTEST_SKIP() << "io_uring is refused here";
    std::array<int, 2> ends{};
    ASSERT_EQ(pipe(ends.data()), 0);
    const io::descriptor in(ends[0]);
    io::descriptor out(ends[1]);
    std::vector<int> numbers(10'000);
    std::iota(numbers.begin(), numbers.end(), 0);

    // An operation with a limit wakes nobody unless it was run, so the ring needs no worker.
    const io::limit far_off = std::chrono::hours(1);
    std::deque<request> requests;
    std::deque<operation> operations;
    for (const int& number : numbers) {
        requests.push_back({call::write, out.fd(), &number, sizeof number});
        ring->start(operations.emplace_back(requests.back(), current_strand(), far_off));
    }
    for (ring->poll(); ring->is_awaited(); ring->poll())
        ring->wait(never);

    out = {};
    std::vector<int> written(numbers.size() + 1);
    written.resize(io::read_all(in.fd(), written.data(), written.size() * sizeof(int)).value() /
                   sizeof(int));
    std::ranges::sort(written);
    EXPECT_TRUE(written == numbers);
}

}  // namespace
}  // namespace baton::detail
