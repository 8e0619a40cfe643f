// uPipe, and the system's declarations that go with uFile.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/uio.h>

#include "uBaton/file.h"

using uFileIO = uFile::FileAccess;

class U_BATON_API uPipe : uBaton::pinned_ {
public:
    U_BATON_IO_FAILURE(Failure, uIOFailure);
    U_BATON_IO_FAILURE(OpenFailure, Failure);
    U_BATON_IO_FAILURE(CloseFailure, Failure);

    class U_BATON_API End : public uBaton::uDescriptor_ {
        using uPipeFailure_ = uPipe::Failure;

    public:
        U_BATON_IO_FAILURE(Failure, uPipeFailure_);
        U_BATON_IO_FAILURE(ReadFailure, Failure);
        U_BATON_IO_FAILURE(ReadTimeout, ReadFailure);
        U_BATON_IO_FAILURE(WriteFailure, Failure);
        U_BATON_IO_FAILURE(WriteTimeout, WriteFailure);

    private:
        friend class uPipe;

        void uReadFailed_(int error) const override;
        void uWriteFailed_(int error) const override;
    };

    uPipe();

    // Read from the left end, and write to the right.
    End& left() { return ends[0]; }
    End& right() { return ends[1]; }

    End ends[2];
};
