#include "soak/episodes.h"

#include <baton/baton.h>
#include <sys/socket.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <numeric>
#include <thread>
#include <vector>

namespace soak {
namespace {

using std::chrono::microseconds;

class episode {
public:
    explicit episode(std::uint64_t seed) : seed_(seed), luck_(seed) {}

    void play() {
        using namespace baton;
        constexpr std::array kinds{&episode::exclude<mutex>,
                                   &episode::exclude<recursive_mutex>,
                                   &episode::exclude<queue_lock>,
                                   &episode::exclude<futex_lock>,
                                   &episode::exclude<mcs_lock>,
                                   &episode::exclude<numa_clh_lock>,
                                   &episode::exclude<ticket_lock>,
                                   &episode::exclude<adaptive_lock>,
                                   &episode::read_and_write,
                                   &episode::pass_permits,
                                   &episode::take_turns,
                                   &episode::use_channel,
                                   &episode::meet,
                                   &episode::fork_and_join,
                                   &episode::park_and_unpark,
                                   &episode::talk,
                                   &episode::hog};
        (this->*kinds[luck_() % kinds.size()])();
    }

private:
    void require(const char* what, long got, long expected) const {
        if (got == expected)
            return;
        std::printf("not ok - episode %llu: %s is %ld, not %ld\n",
                    static_cast<unsigned long long>(seed_), what, got, expected);
        std::fflush(stdout);
        std::abort();
    }

    // Now and then one of the parties is a plain thread.
    template <class Party>
    void run_parties(Party party) {
        const bool has_thread = luck_() % 3 == 0;
        std::vector<baton::task<>> tasks;
        std::jthread thread;
        for (int self = 0; self < parties_; ++self) {
            auto own = [&, self, seed = luck_()] {
                random luck(seed);
                party(self, luck);
            };
            if (self == 0 && has_thread)
                thread = std::jthread(own);
            else
                tasks.push_back(baton::spawn(own));
        }
    }

    static microseconds briefly(random& luck) { return microseconds(luck() % 100); }

    static void dawdle(random& luck) {
        const auto choice = luck() % 256;
        if (choice < 16)
            baton::this_task::yield();
        else if (choice == 16)
            baton::this_task::sleep_for(briefly(luck));
    }

    template <class Lock>
    void exclude() {
        Lock lock;
        long count = 0;
        run_parties([&](int, random& luck) {
            for (int round = 0; round < rounds_; ++round) {
                bool has_it = luck() % 4 == 0 && lock.try_lock();
                if constexpr (requires { lock.try_lock_for(briefly(luck)); })
                    has_it = has_it || (luck() % 4 == 0 && lock.try_lock_for(briefly(luck)));
                if (!has_it)
                    lock.lock();
                const long seen = count;
                dawdle(luck);
                count = seen + 1;
                lock.unlock();
            }
        });
        require("a lock's count", count, total());
    }

    void read_and_write() {
        baton::shared_mutex lock(static_cast<baton::sharing_policy>(luck_() % 4));
        std::array<long, 2> twins{};
        run_parties([&](int, random& luck) {
            for (int round = 0; round < rounds_; ++round) {
                if (const std::shared_lock reading(lock, briefly(luck)); reading)
                    require("a reader's view", twins[0], twins[1]);
                const std::lock_guard writing(lock);
                ++twins[0];
                dawdle(luck);
                ++twins[1];
            }
        });
        require("the writers' count", twins[1], total());
    }

    void pass_permits() {
        baton::semaphore permits(2);
        run_parties([&](int, random& luck) {
            for (int round = 0; round < rounds_; ++round) {
                while (!permits.try_acquire_for(briefly(luck))) {
                }
                dawdle(luck);
                permits.release();
            }
        });
        require("the number of permits", permits.count(), 2);
    }

    void take_turns() {
        baton::mutex lock;
        baton::condition_variable changed;
        baton::guarded<long> shadow;
        long turn = 0;
        run_parties([&](int self, random& luck) {
            for (long mine = self; mine < rounds_; mine += parties_) {
                shadow.await([&](long now) { return now == mine; }, [](long& now) { ++now; });
                std::unique_lock hold(lock);
                while (turn != mine) {
                    if (luck() % 2 == 0)
                        changed.wait(hold);
                    else
                        changed.wait_for(hold, briefly(luck));
                }
                ++turn;
                changed.notify_all();
            }
        });
        require("the number of turns", turn, rounds_);
    }

    void use_channel() {
        baton::channel<std::unique_ptr<long>> line(luck_() % 3);
        auto receiver = baton::spawn([&, luck = random(luck_())]() mutable {
            long sum = 0;
            for (long left = total(); left != 0;) {
                const auto item = line.receive_for(briefly(luck));
                sum += item ? **item : 0;
                left -= item.has_value();
            }
            return sum;
        });
        run_parties([&](int, random& luck) {
            for (long round = 1; round <= rounds_; ++round) {
                auto item = std::make_unique<long>(round);
                // NOLINTNEXTLINE(bugprone-use-after-move): a send that fails leaves its value.
                require("a send's result",
                        line.send_for(std::move(item), briefly(luck)) || line.send(std::move(item)),
                        true);
            }
        });
        require("the sum of the items", receiver.join(), total() * (rounds_ + 1) / 2);
    }

    void meet() {
        long phases = 0;
        baton::barrier meeting(parties_, [&] { ++phases; });
        baton::tree_barrier tree(parties_);
        baton::latch start(parties_);
        baton::once_flag once;
        run_parties([&](int self, random& luck) {
            baton::call_once(once, [&] { phases = 1; });
            start.arrive_and_wait();
            for (int round = 1; round <= rounds_ / 4; ++round) {
                meeting.arrive_and_wait();
                require("the phase", phases, round + 1);
                dawdle(luck);
                tree.arrive_and_wait(self);
            }
        });
    }

    void fork_and_join() {
        static baton::task_local<long> own;
        std::atomic<long> sum = 0;
        baton::latch ended(total());
        run_parties([&](int, random& luck) {
            for (long round = 0; round < rounds_; ++round) {
                auto child = baton::spawn([&, round] {
                    *own = round;
                    baton::coroutine inner([] { baton::this_task::yield(); });
                    inner.resume();
                    sum += *own - round + 1;
                    ended.count_down();
                });
                if (luck() % 2 == 0)
                    child.detach();
            }
        });
        ended.wait();
        require("the number of children", sum, total());
    }

    void park_and_unpark() {
        baton::channel<baton::park_ticket> tickets(4);
        std::atomic<long> woken = 0;
        auto waker = baton::spawn([&] {
            long ended = 0;
            while (const auto ticket = tickets.receive())
                ended += baton::unpark(*ticket);
            return ended;
        });
        run_parties([&](int, random& luck) {
            for (int round = 0; round < rounds_; ++round) {
                tickets.send(baton::setpark());
                woken += baton::park_for(briefly(luck));
            }
        });
        tickets.close();
        require("the number of unparks", waker.join(), woken);
    }

    void talk() {
        std::array<int, 2> ends{};
        require("socketpair's result",
                socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends.data()), 0);
        const baton::io::descriptor near(ends[0]);
        const baton::io::descriptor far(ends[1]);
        auto reader = baton::spawn([&, luck = random(luck_())]() mutable {
            std::array<char, 64> bytes{};
            long sum = 0;
            while (sum < total()) {
                const auto size =
                    baton::io::read(far.fd(), bytes.data(), bytes.size(), briefly(luck));
                require("a read's result", size || size.error() == std::errc::timed_out, true);
                sum = std::accumulate(bytes.data(), bytes.data() + (size ? *size : 0), sum);
            }
            return sum;
        });
        run_parties([&](int, random& luck) {
            for (int round = 0; round < rounds_; ++round) {
                require("a write's result", static_cast<bool>(baton::io::write(near.fd(), "\1", 1)),
                        true);
                dawdle(luck);
            }
        });
        require("the bytes read", reader.join(), total());
    }

    // Each needs the others to run while it spins, or is stuck in the kernel.
    void hog() {
        std::atomic<int> turn = 0;
        std::mutex kernel_lock;
        run_parties([&](int self, random& luck) {
            while (self < 2 && turn != 1 - self) {
            }
            turn += self < 2;
            const std::lock_guard hold(kernel_lock);
            usleep(luck() % 1000);
        });
        require("the number of turns", turn, 2);
    }

    long total() const { return long{parties_} * rounds_; }

    std::uint64_t seed_;
    random luck_;
    const int parties_ = static_cast<int>(2 + luck_() % 7);
    const int rounds_ = static_cast<int>(20 + luck_() % 300);
};

}  // namespace

void play_episode(std::uint64_t seed) {
    episode(seed).play();
}

}  // namespace soak
