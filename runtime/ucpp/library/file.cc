// uFile and uPipe, on baton::io.
#include <baton/io/calls.h>
#include <baton/ucpp/uFile.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <exception>

#include "ucpp/library/io_failure.h"
#include "ucpp/program.h"

namespace baton::detail::ucpp {
namespace {

baton::io::limit io_limit(const uDuration* timeout) {
    return timeout ? std::chrono::nanoseconds(timeout->nanoseconds()) : baton::io::limit();
}

class writing_turn : uBaton::pinned_ {
public:
    explicit writing_turn(uOwnerLock& lock) : lock_(lock) { lock_.acquire(); }
    ~writing_turn() { lock_.release(); }

private:
    uOwnerLock& lock_;
};

template <class Failure, class Timeout>
[[noreturn]] void throw_transfer_failure(const void* raiser, int error, const char* text,
                                         const char* name = "") {
    if (error == ETIMEDOUT)
        throw_io_failure<Timeout>(raiser, error, text, name);
    throw_io_failure<Failure>(raiser, error, text, name);
}

bool destructor_may_throw() {
    return std::uncaught_exceptions() == 0 && !is_exiting();
}

constexpr const char* no_status = "could not obtain statistical information for file";

}  // namespace
}  // namespace baton::detail::ucpp

namespace ucpp = baton::detail::ucpp;

uBaton::uDescriptor_::~uDescriptor_() noexcept(false) {
    if (uFd_ >= 0)
        close(uFd_);
}

int uBaton::uDescriptor_::read(char* data, int size, uDuration* timeout) {
    const iovec whole{data, static_cast<std::size_t>(size)};
    return readv(&whole, size < 0 ? -1 : 1, timeout);
}

int uBaton::uDescriptor_::readv(const iovec* parts, int count, uDuration* timeout) {
    if (count < 0)
        uReadFailed_(EINVAL);
    const auto done = baton::io::readv(uFd_, {parts, parts + count}, ucpp::io_limit(timeout));
    if (!done)
        uReadFailed_(done.error().value());
    return static_cast<int>(*done);
}

int uBaton::uDescriptor_::write(const char* data, int size, uDuration* timeout) {
    if (size < 0)
        uWriteFailed_(EINVAL);
    const ucpp::writing_turn turn(uWriter_);
    const auto done =
        baton::io::write_all(uFd_, data, static_cast<std::size_t>(size), ucpp::io_limit(timeout));
    if (!done)
        uWriteFailed_(done.error().value());
    return size;
}

int uBaton::uDescriptor_::writev(const iovec* parts, int count, uDuration* timeout) {
    if (count < 0)
        uWriteFailed_(EINVAL);
    const ucpp::writing_turn turn(uWriter_);
    const auto done = baton::io::writev(uFd_, {parts, parts + count}, ucpp::io_limit(timeout));
    if (!done)
        uWriteFailed_(done.error().value());
    return static_cast<int>(*done);
}

uFile::~uFile() noexcept(false) {
    if (uAccessors_ != 0 && ucpp::destructor_may_throw()) {
        ucpp::throw_io_failure<TerminateFailure>(this, EBUSY, "still accessing destroyed file",
                                                 getName());
    }
}

const char* uFile::setName(const char* name) {
    uName_ = uBaton::text(name);
    return getName();
}

void uFile::status(struct stat& result) {
    if (stat(getName(), &result) != 0)
        ucpp::throw_io_failure<StatusFailure>(this, errno, ucpp::no_status, getName());
}

uFile::FileAccess::FileAccess() = default;

uFile::FileAccess::FileAccess(uFile& file, int flags, int mode) {
    open(file, flags, mode);
}

uFile::FileAccess::FileAccess(const char* name, int flags, int mode) : uOwn_(name) {
    open(uOwn_, flags, mode);
}

uFile::FileAccess::~FileAccess() noexcept(false) {
    const int error = uClose_();
    if (error != 0 && ucpp::destructor_may_throw())
        ucpp::throw_io_failure<CloseFailure>(this, error, "unable to close file",
                                             uFile_->getName());
}

// Returns an error number, or 0.
int uFile::FileAccess::uClose_() {
    if (uFd_ < 0)
        return 0;
    uFetchAdd(uFile_->uAccessors_, -1);
    return close(std::exchange(uFd_, -1)) == 0 ? 0 : errno;
}

void uFile::FileAccess::open(uFile& file, int flags, int mode) {
    if (const int error = uClose_())
        ucpp::throw_io_failure<CloseFailure>(this, error, "unable to close file",
                                             uFile_->getName());
    const auto opened = baton::io::open(file.getName(), flags, static_cast<mode_t>(mode));
    if (!opened)
        ucpp::throw_open_failure(file.getName(), opened.error().value());
    uFd_ = *opened;
    uFile_ = &file;
    uFetchAdd(file.uAccessors_, 1);
}

off_t uFile::FileAccess::lseek(off_t offset, int whence) {
    const off_t reached = ::lseek(uFd_, offset, whence);
    if (reached < 0)
        ucpp::throw_io_failure<SeekFailure>(this, errno, "could not seek file", uFile_->getName());
    return reached;
}

int uFile::FileAccess::fsync() {
    if (const auto done = baton::io::fsync(uFd_); !done) {
        ucpp::throw_io_failure<SyncFailure>(this, done.error().value(), "could not fsync file",
                                            uFile_->getName());
    }
    return 0;
}

void uFile::FileAccess::status(struct stat& result) {
    if (fstat(uFd_, &result) != 0)
        ucpp::throw_io_failure<StatusFailure>(this, errno, ucpp::no_status, uFile_->getName());
}

void uFile::FileAccess::uReadFailed_(int error) const {
    ucpp::throw_transfer_failure<ReadFailure, ReadTimeout>(this, error, "file read fails",
                                                           uFile_->getName());
}

void uFile::FileAccess::uWriteFailed_(int error) const {
    ucpp::throw_transfer_failure<WriteFailure, WriteTimeout>(this, error, "file write fails",
                                                             uFile_->getName());
}

uPipe::uPipe() {
    std::array<int, 2> made{};
    if (pipe(made.data()) != 0)
        ucpp::throw_io_failure<OpenFailure>(this, errno, "unable to create pipe");
    left().uFd_ = made[0];
    right().uFd_ = made[1];
}

void uPipe::End::uReadFailed_(int error) const {
    ucpp::throw_transfer_failure<ReadFailure, ReadTimeout>(this, error, "pipe read fails");
}

void uPipe::End::uWriteFailed_(int error) const {
    ucpp::throw_transfer_failure<WriteFailure, WriteTimeout>(this, error, "pipe write fails");
}
