// One io_uring for a worker. Requests gather in the submission queue while the worker has tasks to
// run, and go to the kernel together.
//
// The worker can change its thread, which decides the flags (io_uring_setup(2)):
//   SINGLE_ISSUER, DEFER_TASKRUN  no: they refuse any thread but the first. For the same reason the
//                                 ring's descriptor is not registered.
//   COOP_TASKRUN, TASKRUN_FLAG    yes. The thread that submitted a request finishes it, when it
//                                 next leaves the kernel. If it runs, that is within a tick. If it
//                                 sleeps, it is woken as by a signal.
//   SUBMIT_ALL                    yes: one bad request must not hold up the batch.
#include <liburing.h>
#include <sys/eventfd.h>

#include <new>

#include "base/errno_guard.h"
#include "base/errors.h"
#include "base/housekeeping.h"
#include "io/engine.h"

namespace baton::detail {
namespace {

constexpr unsigned submission_entries = 256;
constexpr unsigned completion_entries = 4096;

// Linux 5.12. NODROP keeps the completions that do not fit, and with NATIVE_WORKERS a request that
// goes to one of the kernel's threads sees the same process as the task does.
constexpr unsigned needed_features = IORING_FEAT_NODROP | IORING_FEAT_FAST_POLL |
                                     IORING_FEAT_RW_CUR_POS | IORING_FEAT_NATIVE_WORKERS;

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
        io_uring_prep_cancel64(entry, target, 0);
        io_uring_sqe_set_data(entry, nullptr);
    }

    void exchange_with_kernel() noexcept override {
        submit();
        reap();
    }

    // If the kernel took only some, nothing would wake us for the rest.
    int prepare_to_wait() noexcept override {
        submit();
        if (io_uring_sq_ready(&ring_) != 0)
            interrupt();
        return ring_.ring_fd;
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
        if (io_uring_sq_ready(&ring_) == 0)
            return;
        const errno_guard keep;
        check(io_uring_submit(&ring_));
    }

    // The peek also enters the kernel, if that has completions to finish or that did not fit.
    void reap() noexcept {
        io_uring_cqe* entry = nullptr;
        while (io_uring_peek_cqe(&ring_, &entry) == 0) {
            auto* work = static_cast<operation*>(io_uring_cqe_get_data(entry));
            const outcome result = entry->res;
            io_uring_cqe_seen(&ring_, entry);
            if (work)
                finish(*work, result);
        }
    }

    // After the errors that pass, the entries are still queued for the next try.
    static void check(int result) noexcept {
        if (result < 0 && result != -EINTR && result != -EAGAIN && result != -EBUSY) {
            fatal(
                "io_uring_enter failed (errno %d)\n"
                "  do not close descriptors that you did not open, or set BATON_IO=epoll",
                -result);
        }
    }

    io_uring ring_;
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
    if (error != 0)
        return nullptr;
    const housekeeping uncounted;
    std::unique_ptr<engine> made(new (std::nothrow) uring_engine(ring, std::move(wake_event)));
    if (!made)
        io_uring_queue_exit(&ring);
    return made;
}

}  // namespace baton::detail
