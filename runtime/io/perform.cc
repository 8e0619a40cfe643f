#include "io/perform.h"

#include <baton/this_task.h>
#include <fcntl.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <optional>
#include <stop_token>

#include "base/clock.h"
#include "base/errno_guard.h"
#include "explore/hooks.h"
#include "io/attempt.h"
#include "io/engine.h"
#include "io/stop_relay.h"
#include "sched/dispatch.h"

namespace baton::detail {
namespace {

// Zero while the limit has not come.
outcome error_of(const io::limit& until) noexcept {
    if (until.stop_token().stop_requested())
        return -ECANCELED;
    return has_expired(until.deadline()) ? -ETIMEDOUT : 0;
}

// Calls use(section, engine) with the engine of the calling task's worker. Nullopt if it cannot
// have one, for lack of descriptors or memory.
template <class Use>
auto with_engine(strand& self, Use use) -> std::optional<outcome> {
    // Made and freed outside the section, since that allocates. The worker may differ by then.
    for (std::unique_ptr<engine> made;;) {
        {
            section inside(self);
            while (!inside.held_worker())
                [[unlikely]] yield(inside);
            worker& here = *inside.held_worker();
            if (!here.io && made) [[unlikely]] {
                made->attach(here);
                here.io = std::move(made);
            }
            if (here.io) [[likely]]
                return use(inside, static_cast<engine&>(*here.io));
        }
        made = self.runtime->chosen().may_use_io_uring ? make_uring_engine() : nullptr;
        if (!made)
            made = make_epoll_engine();
        if (!made)
            return std::nullopt;
    }
}

// Nullopt if there is no engine that takes this kind of request.
std::optional<outcome> run_on_engine(strand& self, const request& asked, const io::limit& until,
                                     bool only_to_wait) {
    operation work(asked, self, until);
    const std::stop_token& token = until.stop_token();
    // ThreadSanitizer would see the task's own being allocated and called, but not registered.
    stop_relay for_this_call;
    stop_relay* relay = nullptr;
    if (token.stop_possible()) {
        relay = must_announce() ? &for_this_call : &stop_relay::of_calling_task();
        relay->listen_to(token);
    }
    return with_engine(self, [&](section& inside, engine& own) -> std::optional<outcome> {
        if (!only_to_wait && !own.performs_calls())
            return std::nullopt;
        if (relay && !relay->attach(inside, work))
            return -ECANCELED;
        const outcome result = work.run(inside, own);
        if (relay)
            relay->detach(inside);
        return result;
    });
}

// Nullopt if there is no descriptor to hear of a stop request by.
std::optional<outcome> wait_on_own_thread(const request& readiness, const io::limit& until) {
    const bool stoppable = until.stop_token().stop_possible();
    const io::descriptor stopped(stoppable ? eventfd(0, EFD_CLOEXEC) : -1);
    if (stoppable && !stopped.is_open())
        return std::nullopt;
    const std::stop_callback on_stop(until.stop_token(), [&] { eventfd_write(stopped.fd(), 1); });
    std::array<pollfd, 2> watched{
        {{readiness.fd, static_cast<short>(readiness.flags), 0}, {stopped.fd(), POLLIN, 0}}};
    return poll_until(watched, until.deadline()) < 0 ? -errno : 0;
}

// Whether a ring would do what the system call does, and no later.
bool suits_a_ring(const request& asked) noexcept {
    switch (asked.what) {
    case call::read:
    case call::write:
    case call::readv:
    case call::writev:
        // A ring waits even to move nothing. A terminal ignores its request not to block, and would
        // hold the worker inside io_uring_enter, where the watchdog cannot take it.
        return asked.size != 0 && (asked.offset != request::current_position || !isatty(asked.fd));
    case call::accept:
        // Each call through the ring costs a turn in the ready queue, and new connections must
        // not wait one turn each. But a blocking listener has no cheap way to just try.
        return (fcntl(asked.fd, F_GETFL) & O_NONBLOCK) == 0;
    case call::poll:
        // A ring reports the events that a wake-up might stand for, not those that hold.
        return false;
    default:
        return true;
    }
}

// Zero for a call that has no event to wait for.
int events_awaited_by(const request& asked) noexcept {
    switch (asked.what) {
    case call::read:
    case call::readv:
    case call::recv:
    case call::accept:
        return POLLIN;
    case call::write:
    case call::writev:
    case call::send:
        return POLLOUT;
    case call::poll:
        return asked.flags | POLLHUP;
    default:
        return 0;
    }
}

// Returns when the call is worth trying again, or the limit has come. Negative if it cannot wait.
outcome wait_for_readiness(strand& self, const request& asked, const io::limit& until) {
    const request readiness{.what = call::poll, .fd = asked.fd, .flags = events_awaited_by(asked)};
    if (readiness.flags == 0)
        return pause_before_retry(until);
    const std::optional<outcome> result = self.is_task()
                                              ? run_on_engine(self, readiness, until, true)
                                              : wait_on_own_thread(readiness, until);
    // A file that cannot be watched is EPERM to epoll and EINVAL to a ring. A ring also ends every
    // wait at once for as long as POLLRDHUP holds.
    if (!result || *result == -EPERM || *result == -EINVAL ||
        (*result == POLLRDHUP && (readiness.flags & POLLRDHUP) == 0))
        return pause_before_retry(until);
    return *result == -EINTR || *result == -ECANCELED ? 0 : *result;
}

outcome carry_out(const request& asked, const io::limit& until) {
    const errno_guard keep;
    strand& self = current_strand();
    const outcome at_start = error_of(until);
    if (at_start == -ECANCELED)
        return at_start;
    // With no time at all, the call still gets one try.
    bool use_engine = self.is_task() && at_start == 0 && suits_a_ring(asked);
    for (;;) {
        const std::optional<outcome> carried =
            use_engine ? run_on_engine(self, asked, until, false) : std::nullopt;
        const outcome result = carried ? *carried : attempt(asked);
        if (result != -EAGAIN && result != -EINTR && result != -ECANCELED)
            return result;
        // The descriptor is gone even if the close was interrupted.
        if (asked.what == call::close && result != -ECANCELED)
            return 0;
        if (result == -EAGAIN && error_of(until) == 0) {
            if (const outcome failure = wait_for_readiness(self, asked, until); failure < 0)
                return failure;
            use_engine = false;
        }
        if (const outcome error = error_of(until))
            return error;
    }
}

}  // namespace

// To ThreadSanitizer, all that is received comes after all that was sent. Which descriptors are the
// two ends of one connection is not known here.
outcome perform(const request& asked, const io::limit& until) {
    if (is_explored()) {
        const explore::real_wait waiting;
        return carry_out(asked,
                         {explore::real_wait::translate(until.deadline()), until.stop_token()});
    }
    if (!must_announce())
        return carry_out(asked, until);
    static constexpr char traffic = 0;
    const int awaited = events_awaited_by(asked);
    const bool receives = awaited == POLLIN || asked.what == call::poll;
    if (awaited == POLLOUT || asked.what == call::connect || asked.what == call::close)
        announce_release(&traffic);
    const outcome result = carry_out(asked, until);
    if (receives && result >= 0)
        announce_acquire(&traffic);
    return result;
}

outcome pause_before_retry(const io::limit& until) {
    sleep_until(std::min(until.deadline(), callers_now() + milliseconds(1)));
    return error_of(until);
}

std::string_view backend_name() {
    const errno_guard keep;
    strand& self = current_strand();
    std::string_view name = "poll";
    if (self.is_task())
        with_engine(self, [&](section&, engine& own) { return name = own.name(), std::nullopt; });
    return name;
}

}  // namespace baton::detail
