#include "ucpp/library/io_failure.h"

#include <cstring>

#include "base/errors.h"

// Programs print message(), so these texts are μC++'s.
void baton::detail::ucpp::throw_open_failure(const char* name, int error) {
    throw_io_failure<uFile::FileAccess::OpenFailure>(nullptr, error, "unable to access file", name);
}

// The message alone does not say which file, nor why.
void uIOFailure::defaultTerminate() {
    baton::detail::warn("%s \"%.200s\": %s", message(), getName(), std::strerror(errNo()));
}

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a type
#define DEFINE_TYPE(Name)                         \
    uBaton::exception_type Name::uType_() const { \
        return uBaton::type_of(this);             \
    }

DEFINE_TYPE(uIOFailure)
DEFINE_TYPE(uFile::Failure)
DEFINE_TYPE(uFile::TerminateFailure)
DEFINE_TYPE(uFile::StatusFailure)
DEFINE_TYPE(uFile::FileAccess::Failure)
DEFINE_TYPE(uFile::FileAccess::OpenFailure)
DEFINE_TYPE(uFile::FileAccess::CloseFailure)
DEFINE_TYPE(uFile::FileAccess::SeekFailure)
DEFINE_TYPE(uFile::FileAccess::SyncFailure)
DEFINE_TYPE(uFile::FileAccess::ReadFailure)
DEFINE_TYPE(uFile::FileAccess::WriteFailure)
DEFINE_TYPE(uFile::FileAccess::ReadTimeout)
DEFINE_TYPE(uFile::FileAccess::WriteTimeout)
DEFINE_TYPE(uPipe::Failure)
DEFINE_TYPE(uPipe::OpenFailure)
DEFINE_TYPE(uPipe::CloseFailure)
DEFINE_TYPE(uPipe::End::Failure)
DEFINE_TYPE(uPipe::End::ReadFailure)
DEFINE_TYPE(uPipe::End::WriteFailure)
DEFINE_TYPE(uPipe::End::ReadTimeout)
DEFINE_TYPE(uPipe::End::WriteTimeout)

#undef DEFINE_TYPE
