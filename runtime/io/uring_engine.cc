// One io_uring for a worker. Requests gather in the submission queue while the worker has tasks to
// run, and go to the kernel together.
//
// The worker can change its thread, which decides the flags (io_uring_setup(2)):
//   SINGLE_ISSUER, DEFER_TASKRUN  no: they refuse any thread but the first. For the same reason the
//                                 ring's descriptor is not registered.
//   COOP_TASKRUN, TASKRUN_FLAG    yes. A request is finished by the thread that submitted it, at
//   its
//                                 next entry to the kernel. A sleeping thread is woken for that, so
//                                 a former thread delays it by one kernel tick at most.
//   SUBMIT_ALL                    yes: one bad request must not hold up the batch.
#include <liburing.h>
#include <sys/eventfd.h>

#include <new>

#include "base/clock.h"
#include "base/errno_guard.h"
#include "base/errors.h"
#include "io/engine.h"

namespace baton::detail {
namespace {

constexpr unsigned submission_entries = 256;
constexpr unsigned completion_entries = 4096;

// Linux 5.11. NODROP keeps the completions that do not fit, and EXT_ARG gives a wait its timeout.
constexpr unsigned needed_features =
    IORING_FEAT_NODROP | IORING_FEAT_FAST_POLL | IORING_FEAT_RW_CUR_POS | IORING_FEAT_EXT_ARG;

// Values of user_data that are not an operation's address.
constexpr std::uint64_t unheeded = 0;
constexpr std::uint64_t wake_up_call = 1;

void prepare(io_uring_sqe* entry, const request& asked) noexcept {
    void* data = const_cast<void*>(asked.data);
    const auto* parts = static_cast<const iovec*>(asked.data);
    const auto size = static_cast<unsigned>(asked.size);
    const auto offset = static_cast<std::uint64_t>(asked.offset);
    switch (asked.what) {
    case call::open:
        return io_uring_prep_openat(entry, AT_FDCWD, static_cast<const char*>(data), asked.flags,
                                    size);
    case call::close:
        return io_uring_prep_close(entry, asked.fd);
    case call::fsync:
        return io_uring_prep_fsync(entry, asked.fd, 0);
    case call::read:
        return io_uring_prep_read(entry, asked.fd, data, size, offset);
    case call::write:
        return io_uring_prep_write(entry, asked.fd, data, size, offset);
    case call::readv:
        return io_uring_prep_readv(entry, asked.fd, parts, size, offset);
    case call::writev:
        return io_uring_prep_writev(entry, asked.fd, parts, size, offset);
    case call::accept:
        return io_uring_prep_accept(entry, asked.fd, nullptr, nullptr, SOCK_CLOEXEC);
    case call::connect:
        return io_uring_prep_connect(entry, asked.fd, static_cast<const sockaddr*>(data), size);
    case call::recv:
        return io_uring_prep_recv(entry, asked.fd, data, size, asked.flags);
    case call::send:
        return io_uring_prep_send(entry, asked.fd, data, size, asked.flags);
    case call::poll:
        return io_uring_prep_poll_add(entry, asked.fd, static_cast<unsigned>(asked.flags));
    }
}

class uring_engine final : public engine {
public:
    uring_engine(const io_uring& ring, io::descriptor wake_event) noexcept
        : engine(std::move(wake_event)), ring_(ring) {}

    ~uring_engine() override { io_uring_queue_exit(&ring_); }

    std::string_view name() const noexcept override { return "io_uring"; }
    bool performs_calls() const noexcept override { return true; }

    void wait(deadline limit) noexcept override {
        const errno_guard keep;
        if (!std::exchange(watches_wake_event_, true)) {
            const unsigned awaited_before = awaited_;
            io_uring_sqe* entry = free_entry();
            io_uring_prep_poll_add(entry, wake_event(), POLLIN);
            entry->user_data = wake_up_call;
            // Making room may have finished operations, whose tasks must not sleep with us.
            if (awaited_ != awaited_before)
                return;
        }
        const timespec left = to_timespec(std::max(limit - now(), nanoseconds::zero()));
        __kernel_timespec timeout{left.tv_sec, left.tv_nsec};
        io_uring_cqe* first = nullptr;
        check(io_uring_submit_and_wait_timeout(&ring_, &first, 1,
                                               limit == never ? nullptr : &timeout, nullptr));
    }

private:
    void begin(operation& work) noexcept override {
        io_uring_sqe* entry = free_entry();
        prepare(entry, work.call);
        io_uring_sqe_set_data(entry, &work);
    }

    // The kernel takes entries in order, so this cannot hit a later operation at the same address.
    void cancel(operation& work) noexcept override {
        const auto target = reinterpret_cast<std::uintptr_t>(&work);
        io_uring_sqe* entry = free_entry();
        io_uring_prep_rw(IORING_OP_ASYNC_CANCEL, entry, -1, reinterpret_cast<void*>(target), 0, 0);
        entry->user_data = unheeded;
    }

    void exchange_with_kernel() noexcept override {
        if (io_uring_sq_ready(&ring_) != 0)
            submit();
        reap();
    }

    io_uring_sqe* free_entry() noexcept {
        for (backoff wait;; wait.pause()) {
            if (io_uring_sqe* entry = io_uring_get_sqe(&ring_)) [[likely]]
                return entry;
            submit();
            // A kernel with too many completions waiting takes no more.
            if (io_uring_sq_space_left(&ring_) == 0)
                reap();
        }
    }

    void submit() noexcept {
        const errno_guard keep;
        check(io_uring_submit(&ring_));
    }

    // The peek also enters the kernel, if that has completions to finish or that did not fit.
    void reap() noexcept {
        io_uring_cqe* entry = nullptr;
        while (io_uring_peek_cqe(&ring_, &entry) == 0) {
            const std::uint64_t tag = entry->user_data;
            const outcome result = entry->res;
            io_uring_cqe_seen(&ring_, entry);
            if (tag == wake_up_call) {
                eventfd_t count = 0;
                eventfd_read(wake_event(), &count);
                watches_wake_event_ = false;
            } else if (tag != unheeded) {
                finish(*reinterpret_cast<operation*>(tag), result);
            }
        }
    }

    // After the errors that pass, the entries are still queued for the next try.
    static void check(int result) noexcept {
        if (result < 0 && result != -EINTR && result != -ETIME && result != -EAGAIN &&
            result != -EBUSY) {
            fatal(
                "io_uring_enter failed (errno %d)\n"
                "  do not close descriptors that you did not open, or set BATON_IO=epoll",
                -result);
        }
    }

    io_uring ring_;
    bool watches_wake_event_ = false;
};

int set_up(io_uring& ring, unsigned flags) noexcept {
    io_uring_params parameters{};
    parameters.flags = IORING_SETUP_CQSIZE | flags;
    parameters.cq_entries = completion_entries;
    if (const int result = io_uring_queue_init_params(submission_entries, &ring, &parameters))
        return -result;
    // A seccomp filter may allow a ring and then refuse its use.
    const int entered = io_uring_get_events(&ring);
    if ((parameters.features & needed_features) == needed_features && entered >= 0)
        return 0;
    io_uring_queue_exit(&ring);
    return ENOSYS;
}

}  // namespace

std::unique_ptr<engine> make_uring_engine() noexcept {
    io::descriptor wake_event(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
    if (!wake_event.is_open())
        return nullptr;
    io_uring ring{};
    int error = set_up(
        ring, IORING_SETUP_SUBMIT_ALL | IORING_SETUP_COOP_TASKRUN | IORING_SETUP_TASKRUN_FLAG);
    // These flags need Linux 5.19.
    if (error == EINVAL)
        error = set_up(ring, 0);
    if (error != 0) {
        errno = error;
        return nullptr;
    }
    std::unique_ptr<engine> made(new (std::nothrow) uring_engine(ring, std::move(wake_event)));
    if (!made)
        io_uring_queue_exit(&ring);
    return made;
}

}  // namespace baton::detail
