/* Makes `errno` look up its address at every use.
 *
 * The C library declares that address constant, so a compiler keeps it across calls. A task that
 * continues on another thread would then read and write the errno of the thread that it left.
 * This file is also compiled as C, through libc/errno.h.
 */
#ifndef BATON_DETAIL_TASK_ERRNO_H
#define BATON_DETAIL_TASK_ERRNO_H

/* NOLINTBEGIN(modernize-*) */
#include <errno.h>

#ifndef __ASSEMBLER__
/* The trip through a volatile pointer drops the function's `const` attribute. */
extern __inline__ __attribute__((__gnu_inline__, __always_inline__)) int* baton_errno(void) {
    int* (*volatile lookup)(void) = __errno_location;
    return lookup();
}

#undef errno
#define errno (*baton_errno())
#endif
/* NOLINTEND(modernize-*) */

#endif
