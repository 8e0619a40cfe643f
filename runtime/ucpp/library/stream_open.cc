// Makes a file stream that cannot open throw, in a μC++ program.
//
// However much of it was inlined, every open ends in std::__basic_file<char>::open, which is out of
// line in libstdc++. The shared library calls it through its PLT, and so reaches the definition
// here. The static library's own definition beats that one, and there --wrap does the job.
#include <dlfcn.h>

#include <cerrno>
#include <ios>

#include "base/housekeeping.h"
#include "ucpp/interposer.h"

#define BASIC_FILE_OPEN "_ZNSt12__basic_fileIcE4openEPKcSt13_Ios_Openmodei"

namespace baton::detail::ucpp {

using file_opener = void*(void* file, const char* name, std::ios::openmode mode, int permissions);

[[gnu::weak]] file_opener open_for_shared_library __asm__(BASIC_FILE_OPEN);
file_opener open_for_static_library __asm__("__wrap_" BASIC_FILE_OPEN);
file_opener open_in_static_library __asm__("__real_" BASIC_FILE_OPEN);

namespace {

void* open_or_throw(file_opener* open, void* file, const char* name, std::ios::openmode mode,
                    int permissions) {
    if (!active_interposer || housekeeping::is_going_on())
        return open(file, name, mode, permissions);
    const int before = errno;
    // A mode that makes no sense fails with no error of its own.
    errno = EINVAL;
    void* opened = open(file, name, mode, permissions);
    if (!opened)
        active_interposer->open_failed(name, errno);
    errno = before;
    return opened;
}

}  // namespace

void* open_for_shared_library(void* file, const char* name, std::ios::openmode mode,
                              int permissions) {
    static auto* const next = reinterpret_cast<file_opener*>(dlsym(RTLD_NEXT, BASIC_FILE_OPEN));
    return open_or_throw(next, file, name, mode, permissions);
}

void* open_for_static_library(void* file, const char* name, std::ios::openmode mode,
                              int permissions) {
    return open_or_throw(open_in_static_library, file, name, mode, permissions);
}

}  // namespace baton::detail::ucpp
