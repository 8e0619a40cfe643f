// The fallback: it only waits for descriptors to be ready, and tasks make the calls themselves.
//
// Baton does not see a descriptor being closed, so it keeps no lasting state about one. Each wait
// arms a one-shot event. An event may be stale, and so a task checks again after each.
#include <sys/epoll.h>
#include <sys/eventfd.h>

#include <array>
#include <new>

#include "base/errno_guard.h"
#include "base/housekeeping.h"
#include "io/engine.h"
#include "sanitizers/tools.h"

namespace baton::detail {
namespace {

class epoll_engine final : public engine {
public:
    epoll_engine(io::descriptor epoll, io::descriptor wake_event) noexcept
        : engine(std::move(wake_event)), epoll_(std::move(epoll)) {}

    std::string_view name() const noexcept override { return "epoll"; }
    bool performs_calls() const noexcept override { return false; }

private:
    list<operation>& bucket_of(int fd) noexcept {
        return buckets_[static_cast<unsigned>(fd) % buckets_.size()];
    }

    void begin(operation& work) noexcept override {
        const errno_guard keep;
        const sanitizers::on_behalf_of_nobody unseen;
        bucket_of(work.call.fd).push_back(work);
        arm(work.call.fd);
    }

    void cancel(operation& work) noexcept override {
        bucket_of(work.call.fd).remove(work);
        finish(work, -ECANCELED);
    }

    int prepare_to_wait() noexcept override { return epoll_.fd(); }

    void exchange_with_kernel() noexcept override {
        const int count =
            epoll_wait(epoll_.fd(), events_.data(), static_cast<int>(events_.size()), 0);
        for (int index = 0; index < count; ++index) {
            const epoll_event& event = events_[static_cast<std::size_t>(index)];
            finish_matching(event.data.fd, event.events, event.events);
            arm(event.data.fd);
        }
    }

    // A descriptor has one entry in an epoll set, so its waiters share it. epoll's event bits are
    // poll's.
    void arm(int fd) noexcept {
        epoll_event wanted{};
        for (const operation* work = bucket_of(fd).front(); work; work = work->next) {
            if (work->call.fd == fd)
                wanted.events |= static_cast<std::uint32_t>(work->call.flags) | EPOLLONESHOT;
        }
        wanted.data.fd = fd;
        if (wanted.events != 0 && epoll_ctl(epoll_.fd(), EPOLL_CTL_MOD, fd, &wanted) != 0 &&
            (errno != ENOENT || epoll_ctl(epoll_.fd(), EPOLL_CTL_ADD, fd, &wanted) != 0))
            finish_matching(fd, EPOLLERR, -errno);
    }

    void finish_matching(int fd, std::uint32_t events, outcome result) noexcept {
        list<operation>& bucket = bucket_of(fd);
        for (operation* next = bucket.front(); next;) {
            operation& work = *std::exchange(next, next->next);
            const auto awaited = static_cast<std::uint32_t>(work.call.flags) | EPOLLERR | EPOLLHUP;
            if (work.call.fd == fd && (events & awaited) != 0) {
                bucket.remove(work);
                finish(work, result);
            }
        }
    }

    io::descriptor epoll_;
    std::array<list<operation>, 8192> buckets_{};
    std::array<epoll_event, 256> events_{};
};

}  // namespace

std::unique_ptr<engine> make_epoll_engine() noexcept {
    const sanitizers::on_behalf_of_nobody unseen;
    io::descriptor epoll(epoll_create1(EPOLL_CLOEXEC));
    io::descriptor wake_event(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
    if (!epoll.is_open() || !wake_event.is_open())
        return nullptr;
    const housekeeping uncounted;
    return std::unique_ptr<engine>(new (std::nothrow)
                                       epoll_engine(std::move(epoll), std::move(wake_event)));
}

}  // namespace baton::detail
