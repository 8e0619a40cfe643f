/* C code that includes no header of Baton's still gets the task-safe errno. */
#include <errno.h>

#ifndef BATON_DETAIL_TASK_ERRNO_H
#error "this is the C library's errno"
#endif

int exchange_errno(int value) {
    const int old = errno;
    errno = value;
    return old;
}
