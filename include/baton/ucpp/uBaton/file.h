// uFile. It needs no #include, because a stream that cannot be opened throws one of its failures.
#pragma once

#include <sys/types.h>

#include "exception.h"
#include "locks.h"

struct iovec;
struct stat;

class U_BATON_API uIOFailure : public uBaseException {
public:
    explicit uIOFailure(int error, const char* message = "", const char* file_name = "")
        : uBaseException(message), uError_(error), uName_(file_name) {}

    int errNo() const { return uError_; }
    const char* getName() const { return uName_.c_str(); }

    void defaultTerminate() override;
    uBaton::exception_type uType_() const override;

private:
    int uError_;
    uBaton::text uName_;
};

// uType_ is in the library, so that no compilation has to instantiate it.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define U_BATON_IO_FAILURE(Name, Base)                  \
    class U_BATON_API Name : public Base {              \
    public:                                             \
        using Base::Base;                               \
        uBaton::exception_type uType_() const override; \
    }
// NOLINTEND(bugprone-macro-parentheses)

namespace uBaton {

// What a file and a pipe's end share. Only the calling task waits.
class U_BATON_API uDescriptor_ : pinned_ {
public:
    int read(char* data, int size, uDuration* timeout = nullptr);
    int readv(const iovec* parts, int count, uDuration* timeout = nullptr);
    // Writes all of it, with no other task's data in between.
    int write(const char* data, int size, uDuration* timeout = nullptr);
    int writev(const iovec* parts, int count, uDuration* timeout = nullptr);

    int fd() const { return uFd_; }

protected:
    uDescriptor_() = default;
    virtual ~uDescriptor_() noexcept(false);

    // Both throw.
    virtual void uReadFailed_(int error) const = 0;
    virtual void uWriteFailed_(int error) const = 0;

    int uFd_ = -1;

private:
    uOwnerLock uWriter_;
};

}  // namespace uBaton

class U_BATON_API uFile : uBaton::pinned_ {
public:
    U_BATON_IO_FAILURE(Failure, uIOFailure);
    U_BATON_IO_FAILURE(TerminateFailure, Failure);
    U_BATON_IO_FAILURE(StatusFailure, Failure);

    class FileAccess;

    uFile(const char* name = "") : uName_(name) {}
    // Throws TerminateFailure if it is still being accessed.
    ~uFile() noexcept(false);

    const char* setName(const char* name);
    const char* getName() const { return uName_.c_str(); }
    void status(struct stat& result);

private:
    uBaton::text uName_;
    int uAccessors_ = 0;
};

class U_BATON_API uFile::FileAccess : public uBaton::uDescriptor_ {
    using uFileFailure_ = uFile::Failure;

public:
    U_BATON_IO_FAILURE(Failure, uFileFailure_);
    U_BATON_IO_FAILURE(OpenFailure, Failure);
    U_BATON_IO_FAILURE(CloseFailure, Failure);
    U_BATON_IO_FAILURE(SeekFailure, Failure);
    U_BATON_IO_FAILURE(SyncFailure, Failure);
    U_BATON_IO_FAILURE(ReadFailure, Failure);
    U_BATON_IO_FAILURE(ReadTimeout, ReadFailure);
    U_BATON_IO_FAILURE(WriteFailure, Failure);
    U_BATON_IO_FAILURE(WriteTimeout, WriteFailure);

    FileAccess();
    FileAccess(uFile& file, int flags, int mode = 0644);
    FileAccess(const char* name, int flags, int mode = 0644);
    ~FileAccess() noexcept(false) override;

    // Closes what it had open.
    void open(uFile& file, int flags, int mode = 0644);
    off_t lseek(off_t offset, int whence);
    int fsync();
    void status(struct stat& result);

private:
    void uReadFailed_(int error) const override;
    void uWriteFailed_(int error) const override;
    int uClose_();

    uFile uOwn_;
    uFile* uFile_ = &uOwn_;
};
